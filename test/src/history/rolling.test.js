import {
  copyFileSync,
  readdirSync,
  readFileSync,
  renameSync,
  rmSync,
  statSync,
  truncateSync,
  writeFileSync,
} from 'node:fs';
import { join } from 'node:path';
import { expect, onTestFinished, test, vi } from 'vitest';
import { openHistory, selectRun, selectRuns, selectTask, selectTaskLists } from '../../../src/index.js';
import { hostProgram, node, testEngine } from '../../rig/engine.js';
import { scratchDirectory, startHost } from '../../rig/processes.js';
import { createPuppet } from '../../rig/puppet.js';

const DAY = 86_400_000;
const filesIn = (dir) =>
  readdirSync(dir)
    .sort()
    .map((name) => join(dir, name));
const sizeOf = (dir) => filesIn(dir).reduce((sum, file) => sum + statSync(file).size, 0);
const commands = (runs) => runs.map(({ command }) => command);

/** A service that prints these pieces, each as a step of its own. It is left running. */
async function startService(engine, pieces) {
  const puppet = await createPuppet();
  const list = engine.runTasks([{ run: puppet.argv }]);
  const child = await puppet.next();
  const { id } = selectRuns(engine.store.getState()).at(-1);
  const print = async (text) => {
    const seen = new Promise((resolve) => {
      const stop = engine.store.subscribe(() => {
        if (selectRun(engine.store.getState(), id).stdout.endsWith(text.slice(-100))) resolve(stop());
      });
    });
    await child.print(text);
    await seen;
  };
  for (const piece of pieces) await print(piece);
  return { id, print, end: () => child.exit(0).then(() => list) };
}
const pieces = (count) => Array.from({ length: count }, (_, index) => `${'é'.repeat(10_000)} ${index}\n`);

test('a run and a list that span files read whole, while they are written and after', async () => {
  const dir = scratchDirectory();
  const engine = testEngine({ history: { dir, maxDirBytes: 400_000 } });
  await engine.run('echo before');
  const history = await openHistory(dir);
  const early = history.recordings()[0];
  const earlyLength = early.length;
  const service = await startService(engine, pieces(10));
  expect(filesIn(dir).length).toBeGreaterThan(2);
  for (const each of [history, await openHistory(dir)]) {
    expect(each.runs({ limit: 1 })).toMatchObject([{ id: service.id, status: 'running' }]);
    expect(each.output(service.id)).toMatchObject({ all: pieces(10).join(''), skipped: 0 });
  }
  await service.end();
  await engine.close();

  const view = (state) => [selectRuns(state), selectTaskLists(state)];
  for (const each of [history, await openHistory(dir), await openHistory(filesIn(dir)[1])]) {
    expect(each.run(service.id).status).toBe('succeeded');
    const [recording, ...others] = each.recordings();
    expect([others, each.problems, recording.length, recording.live]).toEqual([[], [], engine.history.length, false]);
    for (let step = 0; step <= recording.length; step++)
      expect(view(recording.stateAt(step))).toEqual(view(engine.history.stateAt(step)));
  }
  expect([early.length, commands(early.runs())]).toEqual([earlyLength, ['echo before']]);
});

test('old files go by their bytes, and what is left says how much output went with them', async () => {
  const dir = scratchDirectory();
  const engine = testEngine({ history: { dir, maxDirBytes: 200_000 } });
  await engine.run('echo before');
  const history = await openHistory(dir);
  expect(history.runs()).toHaveLength(1);
  const service = await startService(engine, pieces(30));
  await expect.poll(() => sizeOf(dir)).toBeLessThan(230_000);
  await service.end();
  const late = await engine.run('echo late');
  await engine.close();

  expect(sizeOf(dir)).toBeLessThanOrEqual(200_000);
  expect(history.runs().map(({ id, status }) => [id, status])).toEqual(
    [service, late].map(({ id }) => [id, 'succeeded']),
  );
  const { all, skipped } = history.output(service.id);
  expect([skipped > 0, all.length > 40_000, all]).toEqual([true, true, pieces(30).join('').slice(skipped)]);
  expect(history.output(late.id).all).toBe('late\n');
  const recording = history.recording(late.id);
  expect(selectTaskLists(recording.stateAt(recording.first))).toMatchObject([{ status: 'running' }]);
  expect(() => recording.stateAt(1)).toThrow(expect.objectContaining({ code: 'LIMIT' }));
  expect(history.problems).toEqual([]);
});

test('one step that is too large for the directory keeps its end', async () => {
  const dir = scratchDirectory();
  const engine = testEngine({ history: { dir, maxDirBytes: 100_000 } });
  const { id } = await engine.run(node(`process.stdout.write('编'.repeat(20000) + 'end')`));
  await engine.close();
  const { all, skipped } = (await openHistory(dir)).output(id);
  expect([all.slice(-4), all.length + skipped, sizeOf(dir) <= 100_000]).toEqual(['编end', 20_003, true]);
});

test('files age out while the engine is idle', async () => {
  vi.useFakeTimers({ toFake: ['Date', 'setInterval', 'clearInterval'] });
  onTestFinished(() => vi.useRealTimers());
  const dir = scratchDirectory();
  const engine = testEngine({ history: { dir, maxAgeDays: 1 } });
  await engine.run('echo old');
  engine.run('echo waiting', { hold: true });
  await vi.advanceTimersByTimeAsync(2 * DAY);
  const history = await openHistory(dir);
  await expect.poll(() => history.runs()).toMatchObject([{ command: 'echo waiting', status: 'held' }]);
});

test.each([
  ['directory is removed', (dir) => rmSync(dir, { recursive: true })],
  ['directory is moved', (dir) => renameSync(dir, join(scratchDirectory(), 'moved'))],
  ['file is removed', (dir) => rmSync(filesIn(dir).at(-1))],
  ['file is emptied', (dir) => truncateSync(filesIn(dir).at(-1))],
])('when the %s, recording goes on and says so once', async (_, remove) => {
  const [dir, errors] = [join(scratchDirectory(), 'history'), []];
  const engine = testEngine({ history: { dir }, onError: ({ message }) => errors.push(message) });
  await engine.run('echo a');
  const service = await startService(engine, ['lost\n']);
  remove(dir);
  await engine.run('echo b');
  remove(dir);
  await service.print('kept\n');
  await service.end();
  await engine.run('echo c');
  await engine.close();
  const history = await openHistory(dir);
  expect(history.runs()).toMatchObject([{ status: 'succeeded', stdout: 'lost\nkept\n' }, { command: 'echo c' }]);
  expect(history.output(service.id)).toMatchObject({ all: 'kept\n', skipped: 5 });
  expect([errors, history.problems]).toEqual([[expect.stringContaining('was removed')], []]);
});

test('a directory that could not be made is tried again', async () => {
  vi.useFakeTimers({ toFake: ['setInterval', 'clearInterval'] });
  onTestFinished(() => vi.useRealTimers());
  const dir = join(scratchDirectory(), 'history');
  writeFileSync(dir, '');
  const engine = testEngine({ history: { dir }, onError() {} });
  await engine.run('echo unrecorded');
  rmSync(dir);
  vi.advanceTimersByTime(DAY / 24);
  await engine.run('echo recorded');
  expect(commands((await openHistory(dir)).runs())).toEqual(['echo recorded']);
});

test('a missing file is a problem, and interrupts no run', async () => {
  const [dir, alone] = [scratchDirectory(), join(scratchDirectory(), 'copy.jsonl')];
  const engine = testEngine({ history: { dir, maxDirBytes: 400_000 } });
  const service = await startService(engine, pieces(10));
  await service.end();
  await engine.close();
  copyFileSync(filesIn(dir)[0], alone);
  rmSync(filesIn(dir)[1]);

  const [holed, copy] = [await openHistory(dir), await openHistory(alone)];
  const { all, skipped } = holed.output(service.id);
  expect([holed.run(service.id).status, all.length + skipped]).toEqual(['succeeded', pieces(10).join('').length]);
  expect(holed.problems).toMatchObject([{ message: expect.stringContaining('missing step') }]);
  expect(copy.runs()).toMatchObject([{ status: 'running' }]);
  expect(copy.problems).toMatchObject([{ message: expect.stringContaining('a file that is not here') }]);
});

test('a host that is killed after rolling over leaves one recording, with its open run interrupted', async () => {
  const dir = scratchDirectory();
  const host = startHost(
    hostProgram(`const engine = createEngine({ history: { dir: ${JSON.stringify(dir)}, maxDirBytes: 400000 } });
      engine.run('echo held', { hold: true });
      engine.run('seq 20000').then(() => engine.run('true')).then(() => console.log('recorded'));
      process.stdin.resume();`),
  );
  await host.nextLine();
  host.kill('SIGKILL');
  await host.exited;
  expect(filesIn(dir).length).toBeGreaterThan(1);
  const next = testEngine({ history: { dir } });
  await next.run('true');
  await next.close();
  const history = await openHistory(dir);
  expect(
    history
      .recordings()[0]
      .runs()
      .map(({ status }) => status),
  ).toEqual(['interrupted', 'succeeded', 'succeeded']);
  expect([history.recordings().length, history.problems]).toEqual([2, []]);
});

test('a part of a large recording gives what the whole does, and damage elsewhere is met only when it is read', async () => {
  const dir = scratchDirectory();
  const engine = testEngine({ history: { dir, maxDirBytes: 2_000_000 }, keepFinished: 5 });
  const service = await startService(engine, ['up\n']);
  for (let count = 0; count < 500; count++) await engine.run(count % 50 === 7 ? `echo ${count}` : '');
  await service.print('down\n');
  await service.end();
  await engine.close();
  const whole = (await openHistory(dir)).recordings()[0];
  const runs = whole.runs();
  const fresh = () => openHistory(dir);
  for (const run of runs.filter(({ status }, index) => status === 'succeeded' || index % 37 === 0)) {
    expect((await fresh()).run(run.id)).toEqual(run);
    expect((await fresh()).output(run.id)).toEqual(whole.output(run.id));
  }
  for (const limit of [1, 60, 300, 501]) expect((await fresh()).runs({ limit })).toEqual(runs.slice(-limit));
  const succeeded = runs.filter(({ status }) => status === 'succeeded');
  expect((await fresh()).runs({ status: 'succeeded', limit: 3 })).toEqual(succeeded.slice(-3));
  const since = runs[400].requestedAt;
  expect((await fresh()).runs({ since })).toEqual(runs.filter(({ requestedAt }) => requestedAt >= since));

  const [first] = filesIn(dir);
  writeFileSync(first, readFileSync(first, 'utf8').replace('"text":"7\\n"', '"text":7'));
  const history = await fresh();
  expect([history.runs({ limit: 1 }), history.run(succeeded[5].id), history.problems]).toEqual([
    [runs.at(-1)],
    succeeded[5],
    [],
  ]);
  history.output(succeeded[1].id);
  expect(history.problems).toMatchObject([{ message: expect.stringMatching(/line \d\d is damaged/) }]);
});

test('task.add in a loop writes as much for its last child as for its first', async () => {
  const dir = scratchDirectory();
  const engine = testEngine({ history: { dir } });
  const task = async (_, { add }) => {
    for (let count = 0; count < 200; count++) await add([{ title: 'child', task() {} }]);
  };
  const { id } = await engine.runTasks([{ task }]);
  await engine.close();
  const adds = readFileSync(filesIn(dir)[0], 'utf8')
    .split('\n')
    .filter((line) => line.includes('RUN_TASKS'));
  expect(adds.at(-1).length).toBeLessThan(adds[1].length + 40);
  const [recording] = (await openHistory(dir)).recordings();
  const childrenIn = (state) => selectTask(state, selectTask(state, id).children[0]).children;
  expect(childrenIn(recording.stateAt(recording.length))).toEqual(childrenIn(engine.store.getState()));
  expect(childrenIn(engine.store.getState())).toHaveLength(200);
});
