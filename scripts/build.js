import { execFileSync } from 'node:child_process';
import { readFileSync, rmSync, writeFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { join } from 'node:path';
import { bundle, root } from './bundle.js';

rmSync(join(root, 'dist'), { recursive: true, force: true });
await bundle();

writeFileSync(join(root, 'dist/preload.d.cts'), 'export {};\n');

const tsc = createRequire(import.meta.url).resolve('typescript/bin/tsc');
execFileSync(process.execPath, [tsc, '--project', 'tsconfig.build.json'], { cwd: root, stdio: 'inherit' });

// TypeScript loads no global types unless it is told to, and this entry's declarations need Node's.
const entry = join(root, 'dist/types/src/index.d.ts');
writeFileSync(entry, `/// <reference types="node" />\n${readFileSync(entry, 'utf8')}`);

// The CommonJS entries share the declarations of the ES modules, so that a type is the same one either way.
const { exports } = JSON.parse(readFileSync(join(root, 'package.json'), 'utf8'));
for (const { require: commonJs, default: esModule } of Object.values(exports)) {
  if (!commonJs) continue;
  const declarations = esModule.types.replace('./dist/', './').replace('.d.ts', '.js');
  writeFileSync(join(root, commonJs.types), `export * from '${declarations}';\n`);
}
