import { execFile } from 'node:child_process';
import { promisify } from 'node:util';
import { alternate, target, timed } from './measure.js';

const BYTES = 1_000_000_000;
const pipeline = (bytes) => `head -c ${bytes} /dev/zero | cat | wc -c`;

const viaEngine = (runner) => async () => {
  const cmdux = await import('cmdux');
  const engine = cmdux.createEngine({ runner: runner(cmdux) });
  return (command) => engine.run(command).unwrap();
};

const CONTENDERS = {
  sh: async () => (command) => promisify(execFile)('sh', ['-c', command]),
  'cmdux local': viaEngine(({ localRunner }) => localRunner()),
  'cmdux helper': viaEngine(({ helperRunner }) => helperRunner()),
};

export async function report() {
  const cases = Object.fromEntries(Object.keys(CONTENDERS).map((name) => [name, [name]]));
  const table = await alternate(import.meta.url, cases, { slices: 2 });
  console.table(table);
  for (const name of ['cmdux local', 'cmdux helper']) {
    target(`1 GB through three stages, ${name} ÷ sh`, table[name].seconds / table.sh.seconds, '≤', 1.1);
    target(`1 GB through three stages, ${name}, host CPU in s`, table[name]['host CPU, s'], '≤', 0.2);
  }
}

export async function prepare(name) {
  const run = await CONTENDERS[name]();
  await run(pipeline(1));
  let slices = 0;
  let spent = 0;
  let cpu = 0;
  return async () => {
    const before = process.cpuUsage();
    spent += await timed(async () => {
      const { stdout } = await run(pipeline(BYTES));
      if (Number(stdout) !== BYTES) throw new Error(`${name} carried ${stdout} bytes.`);
    });
    const { user, system } = process.cpuUsage(before);
    cpu += user + system;
    slices++;
    return { seconds: spent / slices / 1000, 'host CPU, s': cpu / slices / 1e6 };
  };
}
