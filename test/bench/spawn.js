import { execFile } from 'node:child_process';
import { monitorEventLoopDelay } from 'node:perf_hooks';
import { promisify } from 'node:util';
import { alternate, median, pooled, target, timed } from './measure.js';

const CONCURRENCY = 4;
const SLICES = 10;
const COMMANDS_A_SLICE = 100;

const viaEngine = (runner) => async () => {
  const cmdux = await import('cmdux');
  const engine = cmdux.createEngine({ concurrency: CONCURRENCY, runner: runner(cmdux) });
  return (count) => Promise.all(Array.from({ length: count }, () => engine.run('true').unwrap()));
};
const viaPool = (load) => async () => {
  const job = await load();
  return (count) => pooled(count, CONCURRENCY, job);
};

const CONTENDERS = {
  'xargs -P': async () => (count) =>
    promisify(execFile)('sh', ['-c', `seq ${count} | xargs -n1 -P${CONCURRENCY} true`]),
  child_process: viaPool(() => () => promisify(execFile)('true')),
  tinyexec: viaPool(() =>
    import('tinyexec').then(
      ({ x }) =>
        () =>
          x('true'),
    ),
  ),
  // With sh, because bash reads the user's start-up files when its stdin is a socket, as Node's pipes are.
  zx: viaPool(() =>
    import('zx').then(
      ({ $ }) =>
        () =>
          $({ shell: '/bin/sh', prefix: '' })`true`,
    ),
  ),
  execa: viaPool(() =>
    import('execa').then(
      ({ execa }) =>
        () =>
          execa('true'),
    ),
  ),
  'cmdux local': viaEngine(({ localRunner }) => localRunner()),
  'cmdux helper': viaEngine(({ helperRunner }) => helperRunner()),
  'cmdux, one helper': viaEngine(({ helperRunner }) => helperRunner({ helpers: 1 })),
};

export async function report() {
  const cases = (names, gigabytes) => Object.fromEntries(names.map((name) => [name, [name, gigabytes]]));
  const ratio = (table, name, key) => table[name][key] / table.execa[key];

  const small = await alternate(import.meta.url, cases(Object.keys(CONTENDERS), 0), { slices: SLICES });
  console.table(small);
  target('local runner ÷ execa', ratio(small, 'cmdux local', 'per second'), '≥', 0.95);
  target('helper runner ÷ execa', ratio(small, 'cmdux helper', 'per second'), '≥', 1);
  target('helper runner ÷ tinyexec', small['cmdux helper']['per second'] / small.tinyexec['per second'], '≥', 1.5);
  target('helper runner ÷ xargs', small['cmdux helper']['per second'] / small['xargs -P']['per second'], '≥', 0.5);

  const large = await alternate(import.meta.url, cases(['execa', 'cmdux helper'], 1), { slices: SLICES, rounds: 1 });
  console.table(large);
  target('1 GiB host, helper runner ÷ execa', ratio(large, 'cmdux helper', 'per second'), '≥', 3);
  target('1 GiB host, p99 delay ÷ execa', ratio(large, 'cmdux helper', 'p99 delay, ms'), '≤', 0.1);
}

export async function prepare(name, gigabytes) {
  globalThis.ballast = Array.from({ length: gigabytes * 16 }, () => Buffer.alloc(2 ** 26, 1));
  const runMany = await CONTENDERS[name]();
  await runMany(20);
  const delays = [];
  let spent = 0;
  return async () => {
    // One monitor for all slices would count the waits between them.
    const delay = monitorEventLoopDelay({ resolution: 1 });
    delay.enable();
    spent += await timed(() => runMany(COMMANDS_A_SLICE));
    delay.disable();
    delays.push(delay.percentile(99) / 1e6);
    return { 'per second': (delays.length * COMMANDS_A_SLICE * 1000) / spent, 'p99 delay, ms': median(delays) };
  };
}
