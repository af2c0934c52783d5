import { execFileSync, spawn } from 'node:child_process';
import { once } from 'node:events';

export const ROUNDS = Number(process.env.BENCH_ROUNDS ?? 5);

/**
 * Calls `measure(...args)` of a suite's module, for each case, in a fresh process each time, so that no heap or
 * optimisation carries over. Cases take turns, so that a slow spell of the machine hits them all. Gives the medians.
 */
export function compare(moduleUrl, cases, { rounds = ROUNDS, env } = {}) {
  const samples = Object.fromEntries(Object.keys(cases).map((name) => [name, []]));
  for (let round = 0; round < rounds; round++) {
    for (const [name, args] of Object.entries(cases)) {
      const source = `const { measure } = await import(${JSON.stringify(moduleUrl)});
        console.log(JSON.stringify(await measure(...${JSON.stringify(args)})));`;
      const options = { env: { ...process.env, ...env }, stdio: ['ignore', 'pipe', 'inherit'] };
      const output = execFileSync(process.execPath, ['--expose-gc', '--input-type=module', '-e', source], options);
      samples[name].push(JSON.parse(output));
    }
  }
  return Object.fromEntries(Object.entries(samples).map(([name, list]) => [name, medians(list)]));
}

/**
 * As `compare`, for margins that are smaller than the machine's drift. Each case's `prepare(...args)` gives a function that
 * does one slice of the work and returns the figures so far. The processes of a round live together and alternate.
 */
export async function alternate(moduleUrl, cases, { slices, rounds = ROUNDS }) {
  const samples = Object.keys(cases).map(() => []);
  for (let round = 0; round < rounds; round++) {
    const children = [];
    for (const args of Object.values(cases)) {
      const source = `const { prepare } = await import(${JSON.stringify(moduleUrl)});
        const slice = await prepare(...${JSON.stringify(args)});
        process.on('message', async () => process.send(await slice())).send('ready');`;
      const stdio = ['ignore', 'inherit', 'inherit', 'ipc'];
      children.push(spawn(process.execPath, ['--input-type=module', '-e', source], { stdio }));
      await once(children.at(-1), 'message');
    }
    for (let slice = 0; slice < slices; slice++) {
      for (const [index, child] of children.entries()) {
        child.send('go');
        [samples[index][round]] = await once(child, 'message');
      }
    }
    for (const child of children) child.disconnect();
  }
  return Object.fromEntries(Object.keys(cases).map((name, index) => [name, medians(samples[index])]));
}

function medians(list) {
  return Object.fromEntries(Object.keys(list[0]).map((key) => [key, round(median(list.map((each) => each[key])))]));
}

export const median = (numbers) => numbers.toSorted((a, b) => a - b)[Math.floor(numbers.length / 2)];
export const round = (number) => Number(number.toPrecision(3));

export async function timed(work) {
  const start = performance.now();
  await work();
  return performance.now() - start;
}

/** Prints a figure beside its target. */
export function target(name, value, relation, bound) {
  const met = relation === '≤' ? value <= bound : value >= bound;
  console.log(`${met ? 'met   ' : 'MISSED'} ${name}: ${round(value)} (${relation} ${bound})`);
}

/** Runs `count` jobs, `concurrency` at a time. */
export function pooled(count, concurrency, job) {
  let started = 0;
  const worker = async () => {
    while (started++ < count) await job();
  };
  return Promise.all(Array.from({ length: concurrency }, worker));
}

export function heapMegabytes() {
  globalThis.gc();
  return process.memoryUsage().heapUsed / 2 ** 20;
}

/** A runner that spawns nothing, to time the engine alone. */
export const instantRunner = {
  start(_job, emit) {
    queueMicrotask(() => {
      emit({ type: 'started', pids: [1] });
      emit({ type: 'output', stream: 'stdout', bytes: Buffer.from('a line of output\n') });
      emit({ type: 'ended', exits: [{ exitCode: 0, signal: null }] });
    });
    return () => {};
  },
  close: async () => {},
};
