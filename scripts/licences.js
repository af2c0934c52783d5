import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';

/** The licences of the packages in a build, as comments. Not every one has a notice in its source, so its file goes in whole. */
export function licences(root, { outputs }) {
  const inputs = Object.values(outputs).flatMap((output) => Object.keys(output.inputs));
  const packages = new Set(inputs.flatMap((path) => /^.*node_modules\/(@[^/]+\/)?[^/]+/.exec(path)?.[0] ?? []));
  const notices = [...packages].sort().map((directory) => {
    const file = readdirSync(join(root, directory)).find((name) => /^licen[cs]e/i.test(name));
    if (!file) throw new Error(`${directory} is built in, but has no licence file.`);
    const name = directory.split('node_modules/').at(-1);
    return `/*! ${name}\n\n${readFileSync(join(root, directory, file), 'utf8').trim()}\n*/\n`;
  });
  return notices.join('');
}
