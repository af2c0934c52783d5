// npm run bench [suite…]. Each figure is printed beside its peer's or its own baseline, measured in the same run.
import { cpus, totalmem } from 'node:os';
import { bundle } from '../../scripts/bundle.js';

const SUITES = [
  'state',
  'spawn',
  'remote',
  'fleet',
  'pipes',
  'output',
  'live',
  'tasks',
  'history',
  'startup',
  'scripts',
  'inspector',
];
const chosen = process.argv.length > 2 ? process.argv.slice(2) : SUITES;
const unknown = chosen.find((name) => !SUITES.includes(name));
if (unknown) throw new Error(`There is no suite "${unknown}". Choose from ${SUITES.join(', ')}.`);

await bundle();
const machine = `${cpus().length} × ${cpus()[0].model}, ${Math.round(totalmem() / 2 ** 30)} GiB`;
console.log(`Node ${process.version}, ${machine}, NODE_ENV ${process.env.NODE_ENV ?? 'unset'}`);
for (const name of chosen) {
  console.log(`\n## ${name}`);
  await (await import(`./${name}.js`)).report();
}
