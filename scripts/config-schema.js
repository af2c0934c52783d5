import { toJsonSchema } from '@valibot/to-json-schema';
import { build } from 'esbuild';

/** The JSON Schema of a config file, made from the validator. Checks that JSON Schema cannot say are left out. */
export async function configJsonSchema(root) {
  const contents = `export { configSchema } from './src/config/schema.ts';
    export { mappingSchema as mapping } from './reducers/mapper/mapping.ts';
    export { plainTaskSchema as task } from './middleware/tasks/check-list.ts';
    export { runOptionsSchema as runOptions } from './reducers/options/run-options.ts';`;
  const { outputFiles } = await build({
    stdin: { contents, resolveDir: root },
    bundle: true,
    format: 'esm',
    write: false,
  });
  const { configSchema, ...definitions } = await import(
    `data:text/javascript,${encodeURIComponent(outputFiles[0].text)}`
  );
  const schema = toJsonSchema(configSchema, { definitions, errorMode: 'ignore', typeMode: 'output' });
  return `${JSON.stringify({ title: 'cmdux config', ...schema }, null, 2)}\n`;
}
