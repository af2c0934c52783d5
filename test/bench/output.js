import assert from 'node:assert/strict';
import { spawn } from 'node:child_process';
import { createEngine, helperRunner, localRunner } from 'cmdux';
import { execa } from 'execa';
import { compare, target, timed } from './measure.js';

const LINES = 2_000_000;
const FLOOD = 2e9;
const TEXTS = {
  Chinese: '编译模块完成编译模块完成',
  Russian: 'привет мир как дела',
  'English with ✓': '✓ compiled module number one',
};
const runners = { local: localRunner, helper: helperRunner };

export function report() {
  const readers = ['raw stream', 'execa', 'local', 'helper'];
  const reading = compare(import.meta.url, Object.fromEntries(readers.map((name) => [name, ['lines', name]])));
  console.table(reading);
  target('2 million lines, execa ÷ lines()', reading.execa.ms / reading.local.ms, '≥', 3);

  const flooding = compare(import.meta.url, { local: ['flood', 'local'], helper: ['flood', 'helper'] }, { rounds: 1 });
  console.table(flooding);
  for (const [name, row] of Object.entries(flooding))
    target(`2 GB of output, ${name}, MB grown`, row['MB grown'], '≤', 150);

  const texts = Object.entries(TEXTS).map(([name, line]) => [name, ['keep', line]]);
  const keeping = compare(import.meta.url, Object.fromEntries(texts), { rounds: 1 });
  console.table(keeping);
  for (const [name, row] of Object.entries(keeping))
    target(`300 MB on each stream, ${name}, MB grown`, row['MB grown'], '≤', 500);
}

export const measure = (kind, name) => ({ lines, flood, keep })[kind](name);

async function lines(name) {
  const engine = createEngine({ runner: runners[name]?.() });
  await engine.run('true');
  const open = {
    'raw stream': () => spawn('seq', [`${LINES}`]).stdout,
    execa: () => execa('seq', [`${LINES}`]),
  };
  let last;
  const ms = await timed(async () => {
    for await (const item of open[name]?.() ?? engine.run(`seq ${LINES}`).lines()) last = item;
  });
  assert.match(String(last), /000\n?$/);
  return { ms };
}

async function flood(name) {
  const engine = createEngine({ runner: runners[name]() });
  await engine.run('true');
  const before = process.memoryUsage.rss();
  let received = 0;
  let handle;
  const ms = await timed(
    () =>
      new Promise((resolve) => {
        const onOutput = (text) => (received += text.length) >= FLOOD && resolve();
        handle = engine.run('yes a line of output', { maxBuffer: 1e6, onOutput });
      }),
  );
  const cancelled = await timed(() => (handle.cancel(), handle));
  const grown = (process.resourceUsage().maxRSS * 1024 - before) / 2 ** 20;
  return { seconds: ms / 1000, 'MB grown': grown, 'cancel, ms': cancelled };
}

/** With the default options, so the result keeps 100 million characters of each stream. */
async function keep(line) {
  const engine = createEngine();
  await engine.run('true');
  const before = process.memoryUsage.rss();
  const grown = () => (process.resourceUsage().maxRSS * 1024 - before) / 2 ** 20;
  const source = 'yes "$0" | head -c 300000000 & yes "$0" | head -c 300000000 >&2; wait';
  const { stdout, stderr } = await engine.run(['sh', '-c', source, line]).unwrap();
  const settled = grown();
  for (const text of [stdout, stderr]) assert.ok(text.includes(line));
  return { 'MB grown': settled, 'MB once both are read': grown() };
}
