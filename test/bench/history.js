import assert from 'node:assert/strict';
import { execFileSync } from 'node:child_process';
import { mkdirSync, mkdtempSync, readdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { createEngine, openHistory, selectHeldRuns } from 'cmdux';
import { compare, instantRunner, median, ROUNDS, target, timed } from './measure.js';

export function report() {
  const { recording } = compare(import.meta.url, { recording: ['recording'] }, { rounds: ROUNDS });
  console.table({ recording });
  target('share of the command rate lost to recording, %', recording['% lost'], '≤', 5);

  const travel = compare(
    import.meta.url,
    { 'in memory': ['travel', false], 'from disk': ['travel', true] },
    { rounds: 3 },
  );
  console.table(travel);
  for (const [name, row] of Object.entries(travel)) target(`stateAt ${name}, slowest ms`, row['slowest ms'], '≤', 20);

  const listing = compare(import.meta.url, { '100 recordings': ['list', 100], '10,000 recordings': ['list', 10_000] });
  console.table(listing);
  target(
    'latest 50 runs, 10,000 recordings ÷ 100',
    listing['10,000 recordings'].ms / listing['100 recordings'].ms,
    '≤',
    1.5,
  );

  for (const state of ['closed', 'open']) {
    const sizes = {
      '4,000 runs': ['latest', { runs: 4000, state }],
      '40,000 runs': ['latest', { runs: 40_000, state }],
    };
    const table = compare(import.meta.url, sizes, { rounds: Math.min(ROUNDS, 3) });
    console.table(table);
    for (const [name, ms] of Object.entries(table['40,000 runs']))
      target(`${name}, ${state} recording, 40,000 runs ÷ 4,000`, ms / table['4,000 runs'][name], '≤', 2);
  }

  const { long } = compare(import.meta.url, { long: ['latestList', 5000] }, { rounds: Math.min(ROUNDS, 3) });
  console.table({ 'a list of 5,000 tasks': long });
  target('latest list ÷ latest run', long['latest list, ms'] / long['latest run, ms'], '≤', 1.5);

  const held = compare(import.meta.url, { '1,000 runs': ['subscriber', 1000], '10,000 runs': ['subscriber', 10_000] });
  console.table(held);
  const cost = (name) => held[name]['µs a run'];
  target('a subscriber on selectHeldRuns, 10,000 runs ÷ 1,000', cost('10,000 runs') / cost('1,000 runs'), '≤', 2);
}

export async function measure(name, argument) {
  const dir = mkdtempSync(join(tmpdir(), 'cmdux-bench-'));
  try {
    return await { recording, travel, list, latest, latestList, subscriber }[name](dir, argument);
  } finally {
    rmSync(dir, { recursive: true });
  }
}

/** The difference is smaller than the noise between processes, so two engines take turns in one. */
async function recording(dir) {
  const engines = [createEngine({ concurrency: 4 }), createEngine({ concurrency: 4, history: { dir } })];
  const spent = [0, 0];
  for (let turn = -2; turn < 40; turn++) {
    const which = (turn + 2 + ((turn + 2) >> 1)) % 2;
    const ms = await timed(() => Promise.all(Array.from({ length: 50 }, () => engines[which].run('echo a').unwrap())));
    if (turn >= 0) spent[which] += ms;
  }
  await Promise.all(engines.map((engine) => engine.close()));
  return {
    'per second, off': 1e6 / spent[0],
    'per second, on': 1e6 / spent[1],
    '% lost': 100 * (1 - spent[0] / spent[1]),
  };
}

async function travel(dir, fromDisk) {
  const engine = createEngine({ runner: instantRunner, history: { dir, maxSteps: 200_000, maxBytes: 2 ** 30 } });
  while (engine.history.length < 100_000) await engine.run('echo a');
  await engine.close();
  const history = fromDisk ? (await openHistory(dir)).recordings()[0] : engine.history;
  globalThis.gc();
  const times = [];
  for (let step = 0; step <= 100_000; step += 37) times.push(await timed(() => history.stateAt(step)));
  return { 'median ms': median(times), 'slowest ms': Math.max(...times) };
}

/** One real recording, copied under as many ids and times as are needed. */
async function list(scratch, count) {
  const [seed, dir] = [join(scratch, 'seed'), join(scratch, 'many')];
  const engine = createEngine({ history: { dir: seed } });
  await engine.run('echo a');
  await engine.close();
  const text = readFileSync(join(seed, readdirSync(seed)[0]), 'utf8');
  mkdirSync(dir);
  for (let index = 0; index < count; index++) {
    const [id, time] = [String(index).padStart(6, 'x'), Date.now() - index * 60_000];
    const name = `${new Date(time).toISOString().replace(/[-:.]/g, '')}_${id}.jsonl`;
    writeFileSync(join(dir, name), text.replaceAll(engine.history.id, id).replace(/\b\d{13}\b/g, time));
  }
  globalThis.gc();
  return { ms: await timed(async () => assert.equal((await openHistory(dir)).runs({ limit: 50 }).length, 50)) };
}

/** Each figure is from a fresh `openHistory`, or a fresh CLI. The runs asked for are spread over the recording. */
async function latest(home, { runs, state }) {
  const dir = join(home, 'history');
  const engine = createEngine({ runner: instantRunner, history: { dir } });
  const ids = [];
  while (ids.length < runs) ids.push((await engine.run('echo a')).id);
  if (state === 'closed') await engine.close();
  globalThis.gc();

  const sample = async (count, work) => {
    const times = [];
    for (let turn = 0; turn < count; turn++) times.push(await timed(() => work(Math.floor((turn * runs) / count))));
    return median(times);
  };
  const cli = fileURLToPath(new URL('../../dist/cli.cjs', import.meta.url));
  const options = { env: { ...process.env, CMDUX_HOME: home }, encoding: 'utf8' };
  const cmdux = (...args) => assert.ok(execFileSync(process.execPath, [cli, ...args], options).includes(ids.at(-1)));
  const figures = {
    'latest run, ms': await sample(41, async () =>
      assert.equal((await openHistory(dir)).runs({ limit: 1 })[0].id, ids.at(-1)),
    ),
    'one output, ms': await sample(41, async (index) =>
      assert.equal((await openHistory(dir)).output(ids[index]).all, 'a line of output\n'),
    ),
    'cmdux history --limit 1, ms': await sample(3, () => cmdux('history', '--limit', '1')),
    'cmdux show last, ms': await sample(3, () => cmdux('show', 'last')),
  };
  await engine.close();
  return figures;
}

/** The recording is one list of this many commands. */
async function latestList(dir, count) {
  const engine = createEngine({ runner: instantRunner, history: { dir } });
  const { id } = await engine.runTasks(Array.from({ length: count }, () => ({ run: 'echo a' })));
  await engine.close();
  const sample = async (find) => {
    const times = [];
    while (times.length < 41) times.push(await timed(async () => find(await openHistory(dir))));
    return median(times);
  };
  return {
    'latest run, ms': await sample((history) => assert.ok(history.runs({ limit: 1 })[0].task)),
    'latest list, ms': await sample((history) => assert.equal(history.lists({ limit: 1 })[0].id, id)),
  };
}

async function subscriber(_, count) {
  const engine = createEngine({ runner: instantRunner, keepFinished: count });
  for (let made = 0; made < 10_000; made++) await engine.run('echo a');
  engine.run('echo held', { hold: true });
  engine.store.subscribe(() => assert.equal(selectHeldRuns(engine.store.getState()).length, 1));
  const ms = await timed(async () => {
    for (let made = 0; made < 1000; made++) await engine.run('echo a');
  });
  return { 'µs a run': ms };
}
