import assert from 'node:assert/strict';
import { fork } from 'node:child_process';
import { once } from 'node:events';
import { spawn } from '@lydell/node-pty';
import { createEngine, helperRunner, mapAndRun } from 'cmdux';
import { connectEngine, serveEngine } from 'cmdux/bridge';
import { compare, heapMegabytes, median, target, timed } from './measure.js';

const KEYS = 300;
const OUTPUT = 1e9;

export function report() {
  const echo = compare(import.meta.url, { 'node-pty': ['bare'], 'bridge and helper': ['bridged'] }, { rounds: 3 });
  console.table(echo);
  target('echo of a key, ms more than node-pty', echo['bridge and helper'].ms - echo['node-pty'].ms, '≤', 10);

  const memory = compare(import.meta.url, { '1 GB from a service': ['service'] }, { rounds: 1 });
  console.table(memory);
  const [row] = Object.values(memory);
  for (const side of ['host', 'window']) {
    target(`${side} heap, MB more at 1 GB than at 100 MB`, row[`${side} at 1 GB`] - row[`${side} at 100 MB`], '≤', 20);
  }
}

export const measure = (kind) => ({ bare, bridged, service })[kind]();

async function typeKeys(typeOne) {
  const times = [];
  for (let count = 0; count < KEYS; count++) times.push(await timed(typeOne));
  return { ms: median(times), worst: Math.max(...times.slice(1)) };
}

async function bare() {
  const terminal = spawn('cat', [], {});
  let echoed;
  terminal.onData(() => echoed());
  const figures = await typeKeys(() => new Promise((resolve) => ((echoed = resolve), terminal.write('1'))));
  terminal.kill();
  return figures;
}

async function bridged() {
  const engine = createEngine({
    mappings: [{ alias: 'c', command: 'cat', run: { pty: true } }],
    runner: helperRunner(),
  });
  const { port1, port2 } = new MessageChannel();
  serveEngine(engine, port1, { allow: [{ alias: 'c', input: true }] });
  const handle = (await connectEngine(port2)).dispatch(mapAndRun('c'));
  const chunks = handle.chunks();
  const figures = await typeKeys(async () => {
    void handle.write('1');
    assert.equal((await chunks.next()).value.text, '1');
  });
  await engine.close();
  port1.close();
  return figures;
}

/** The window is another process, on a JSON transport. Each side's heap is read after a collection. */
async function service() {
  const engine = createEngine();
  const source = `echo up; read go; for bytes in ${OUTPUT / 10} ${OUTPUT * 0.9}; do
    yes 'GET /api/items 200 in 3 ms' | head -c $bytes; echo; echo mark; read go; done`;
  const list = engine.runTasks([{ id: 'api', run: ['sh', '-c', source], ready: 'up', keep: true }]);
  const { runId } = await list.ready('api');
  const window = fork(new URL('live-window.js', import.meta.url), [runId], { execArgv: ['--expose-gc'] });
  serveEngine(engine, { postMessage: (data) => window.send(data), on: (...pair) => window.on(...pair) });
  const figures = {};
  for (const name of ['100 MB', '1 GB']) {
    engine.attach(runId).write('\n');
    let message;
    do [message] = await once(window, 'message');
    while (!message.heap);
    figures[`host at ${name}`] = heapMegabytes();
    figures[`window at ${name}`] = message.heap;
    figures[`host RSS at ${name}`] = process.memoryUsage.rss() / 2 ** 20;
  }
  window.kill();
  await engine.close();
  return figures;
}
