import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { releaseBuffer, selectRun } from '../../../src/index.js';
import { gitRepository, testEngine, testStore } from '../../rig/engine.js';
import { createPuppet } from '../../rig/puppet.js';

const queue = 'q';
const statusOf = (engine, { id }) => selectRun(engine.store.getState(), id).status;
/** The starts and ends of these runs, such as `+0 -0 +1 -1`. */
const eventsOf = ({ actions }, runs) =>
  actions
    .flatMap(({ type, payload }) => {
      const mark = { RUN_STARTED: '+', RUN_FINISHED: '-' }[type];
      const index = runs.findIndex(({ id }) => id === payload?.id);
      return mark && index >= 0 ? [mark + index] : [];
    })
    .join(' ');

test('50 concurrent commits to one repository all succeed, in order', async () => {
  const cwd = gitRepository();
  const command = 'git -c user.name=Test -c user.email=test@example.com -c commit.gpgsign=false';
  const engine = testEngine({
    concurrency: 50,
    mappings: [{ alias: 'g', command, run: { cwd, queue: cwd } }],
  });
  const names = Array.from({ length: 50 }, (_, index) => `file-${index}`);
  const runs = names.flatMap((name) => {
    writeFileSync(join(cwd, name), name);
    return [engine.run(['g', 'add', name]), engine.run(['g', 'commit', '-m', name])];
  });
  expect((await Promise.all(runs)).flatMap(({ error }) => error ?? [])).toEqual([]);
  expect((await engine.run('g log --reverse --format=%s', { lines: true })).stdout).toEqual(names);
});

test('a waiting run takes no slot, and other names go ahead', async () => {
  const [engine, puppet] = [testStore({ concurrency: 2 }), await createPuppet()];
  const runs = [puppet.argv, 'true', 'true'].map((command) => engine.run(command, { queue }));
  const first = await puppet.next();
  await engine.run('true', { queue: 'other' }).unwrap();
  await engine.run('true').unwrap();
  expect(statusOf(engine, runs[1])).toBe('queued');
  await first.exit(1);
  await runs[2];
  expect(eventsOf(engine, runs)).toBe('+0 -0 +1 -1 +2 -2');
});

test('cancelled runs leave from anywhere, and the next waits until a cancelled process has gone', async () => {
  const [engine, puppet] = [testStore(), await createPuppet()];
  const runs = [puppet.argv, 'true', 'true', 'true'].map((command) => engine.run(command, { queue }));
  const first = await puppet.next();
  await first.ignore('SIGTERM');
  for (const index of [1, 3, 0]) runs[index].cancel();
  runs.push(engine.run('true', { queue }));
  await first.nextSignal();
  await first.exit();
  await runs[4];
  expect(eventsOf(engine, runs)).toBe('+0 -1 -3 -0 +2 -2 +4 -4');
});

test('a held run blocks nobody, and joins when it is released', async () => {
  const [engine, puppet] = [testStore(), await createPuppet()];
  const runs = [engine.run('true', { queue, hold: true }), engine.run(puppet.argv, { queue })];
  const running = await puppet.next();
  engine.dispatch(releaseBuffer([runs[0].id]));
  await running.exit();
  await runs[0];
  expect(eventsOf(engine, runs)).toBe('+1 -1 +0 -0');
});

test('a run keeps its turn through its requirements and its retries, and gives it up when it cannot start', async () => {
  const mappings = [
    { alias: 'met', command: 'false', requires: 'git >=1' },
    { alias: 'unmet', command: 'true', requires: 'git >=999' },
  ];
  const engine = testStore({ mappings, defaults: { queue } });
  const runs = [engine.run('met', { retry: { count: 1, delay: 5 } }), engine.run('true')];
  const failing = [engine.run('unmet'), engine.run('no-such-program')];
  await engine.run('true').unwrap();
  expect(eventsOf(engine, runs)).toBe('+0 +0 -0 +1 -1');
  expect((await Promise.all(failing)).map(({ error }) => error.code)).toEqual(['REQUIREMENT', 'NOT_FOUND']);
});

test('close() cancels the waiting runs unstarted, and lets clean-up take its turn', async () => {
  const [engine, puppet] = [testEngine(), await createPuppet()];
  const runs = [puppet.argv, 'true'].map((command) => engine.run(command, { queue }));
  const list = engine.runTasks([{ run: 'true', options: { queue }, always: true }]);
  await puppet.next();
  await engine.close();
  expect(await runs[1]).toMatchObject({ status: 'cancelled', attempts: 0 });
  expect((await list).tasks[0].status).toBe('succeeded');
});

test('an empty name is refused', async () => {
  expect((await testEngine().run('true', { queue: '' })).error.message).toContain('queue must not be empty');
});
