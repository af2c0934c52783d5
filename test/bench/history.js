import assert from 'node:assert/strict';
import { mkdirSync, mkdtempSync, readdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { createEngine, openHistory } from 'cmdux';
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
}

export async function measure(name, argument) {
  const dir = mkdtempSync(join(tmpdir(), 'cmdux-bench-'));
  try {
    return await { recording, travel, list }[name](dir, argument);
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
