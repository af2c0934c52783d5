import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { cancelRun, CmduxError, selectRun, selectRuns } from '../../../src/index.js';
import { runners, testEngine, until } from '../../rig/engine.js';
import { isAlive, scratchDirectory } from '../../rig/processes.js';
import { createPuppet } from '../../rig/puppet.js';

describe.each(runners)('on the %s runner', (_, makeRunner) => {
  const start = (options) => testEngine({ runner: makeRunner(), ...options });
  const startOwn = (options) => start({ runner: makeRunner({ own: true }), ...options });
  const statuses = ({ store }) => selectRuns(store.getState()).map(({ status }) => status);

  test('runs start in order, under the limit', async () => {
    const [engine, puppet] = [startOwn({ concurrency: 2 }), await createPuppet()];
    const handles = ['a', 'b', 'c', 'd'].map((word) => engine.run([...puppet.argv, word]));
    const first = [await puppet.next(), await puppet.next()];
    // Two helpers report in either order.
    for (const { id } of handles.slice(0, 2))
      await until(engine.store, (state) => selectRun(state, id).status === 'running');
    expect(statuses(engine)).toEqual(['running', 'running', 'queued', 'queued']);
    await first[0].exit();
    expect((await puppet.next()).args).toEqual(['c']);
    expect(statuses(engine)[3]).toBe('queued');
  });

  test('output reaches the store while the command runs', async () => {
    const [engine, puppet] = [start(), await createPuppet()];
    const { id } = engine.run(puppet.argv);
    await (await puppet.next()).print('so far', 'stderr');
    const run = await until(engine.store, (state) => selectRun(state, id).stderr && selectRun(state, id));
    expect(run).toMatchObject({ status: 'running', stdout: '', stderr: 'so far', output: 'so far' });
  });

  test('cancel ends a run in any status, and spawns none that had not started', async () => {
    const [engine, puppet] = [start({ concurrency: 1 }), await createPuppet()];
    const atOnce = engine.run(puppet.argv);
    atOnce.cancel();
    const handles = [engine.run(puppet.argv), engine.run(puppet.argv), engine.run(puppet.argv, { hold: true })];
    const child = await puppet.next();
    for (const { id } of handles.toReversed()) engine.dispatch(cancelRun(id));
    expect((await Promise.all([atOnce, ...handles])).map(({ attempts }) => attempts)).toEqual([0, 1, 0, 0]);
    expect(statuses(engine)).toEqual(Array(4).fill('cancelled'));
    expect(isAlive(child.pid)).toBe(false);
    const done = await engine.run('true');
    engine.dispatch(cancelRun(done.id));
    expect(statuses(engine).at(-1)).toBe('succeeded');
  });

  test('cancelSignal cancels, also when it has aborted already', async () => {
    const [engine, puppet, controller] = [start(), await createPuppet(), new AbortController()];
    const handle = engine.run(puppet.argv, { cancelSignal: controller.signal });
    await puppet.next();
    controller.abort();
    expect((await handle).status).toBe('cancelled');
    expect(await engine.run('true', { cancelSignal: controller.signal })).toMatchObject({
      status: 'cancelled',
      attempts: 0,
    });
  });

  test('a timeout ends a shell and what it waits for', async () => {
    const result = await start().run(['sh', '-c', 'sleep 600 & wait'], { timeout: 100 });
    expect(result).toMatchObject({ status: 'failed', signal: 'SIGTERM', error: { code: 'TIMEOUT' } });
  });

  test('close resolves when no child lives, escalating, and later requests are cancelled', async () => {
    const [engine, puppet] = [startOwn(), await createPuppet()];
    // Node catches SIGINT and SIGTERM before it dies of them, so SIGKILL could get there first.
    const handle = engine.run(puppet.argv, { killSignal: 'SIGHUP', forceKillAfterDelay: 50 });
    const child = await puppet.next();
    await child.spawn(puppet.argv);
    const grandchild = await puppet.next();
    await grandchild.ignore('SIGHUP');
    await engine.close();
    expect([child.pid, grandchild.pid].map(isAlive)).toEqual([false, false]);
    expect(await handle).toMatchObject({ status: 'cancelled', signal: 'SIGHUP' });
    expect((await engine.run('true')).error.message).toBe('The engine was closed.');
  });

  test('close leaves a detached run alone', async () => {
    const [engine, puppet] = [startOwn(), await createPuppet()];
    const handle = engine.run(puppet.argv, { detached: true });
    const child = await puppet.next();
    await engine.close();
    expect((await handle).status).toBe('interrupted');
    await child.ping();
  });

  test('kill sends a signal and no more', async () => {
    const [engine, puppet] = [start(), await createPuppet()];
    const handle = engine.run(puppet.argv);
    const child = await puppet.next();
    await child.ignore('SIGHUP');
    handle.kill('SIGHUP');
    expect(await child.nextSignal()).toBe('SIGHUP');
    expect(() => handle.kill('SIGNOPE')).toThrow('not a signal');
    handle.kill();
    expect(await handle).toMatchObject({ status: 'failed', signal: 'SIGTERM', error: { code: 'SIGNAL' } });
  });

  test.each([
    ['no-such-program', {}, 'NOT_FOUND', 'no-such-program'],
    ['true', { cwd: '/no/such/place' }, 'BAD_CWD', '/no/such/place'],
    ['sh -c "echo oh no >&2; exit 3"', {}, 'EXIT_CODE', 'exited with code 3:\noh no'],
    ['cat', { inputFile: '/no/such/file' }, 'IO_ERROR', '/no/such/file'],
    ['true', { stdout: { file: '/no/such/file' } }, 'IO_ERROR', '/no/such/file'],
    ['echo a', { stdout: { file: '/dev/full' } }, 'IO_ERROR', 'ENOSPC'],
    ['sort', { inputFile: 'a.txt', stdout: { file: './a.txt' } }, 'BAD_INPUT', 'both input and output'],
  ])('%s with %j fails as %s, and unwrap throws', async (command, options, code, message) => {
    const handle = start().run(command, options);
    const result = await handle;
    expect(result).toMatchObject({ status: 'failed', error: { code, message: expect.stringContaining(message) } });
    const thrown = await handle.unwrap().catch((error) => error);
    expect(thrown).toBeInstanceOf(CmduxError);
    expect(thrown).toMatchObject({ code, result });
  });

  test('a pipeline names the stage that failed, and gives each exit', async () => {
    const { run } = start();
    expect(await run('yes | head -1')).toMatchObject({ status: 'succeeded', stdout: 'y', stderr: '', exitCode: 0 });
    const result = await run('echo a | sh -c "cat; exit 3" | cat');
    expect(result).toMatchObject({ exitCode: 3, stdout: 'a', stages: [0, 3, 0].map((exitCode) => ({ exitCode })) });
    expect(result.error.message).toBe("`sh -c 'cat; exit 3'`, stage 2 of 3, exited with code 3.");
  });

  test('retries with backoff until it succeeds, and keeps the last output', async () => {
    const [engine, puppet] = [start(), await createPuppet()];
    const handle = engine.run(puppet.argv, { retry: { count: 5, delay: 1, backoff: 2 } });
    for (const code of [1, 2, 0]) {
      const child = await puppet.next();
      await child.print(`try ${code}`);
      await child.exit(code);
    }
    expect(await handle).toMatchObject({ status: 'succeeded', attempts: 3, stdout: 'try 0' });
    expect(selectRun(engine.store.getState(), handle.id)).not.toHaveProperty('error');
    expect(await engine.run('false', { retry: 2 })).toMatchObject({ status: 'failed', attempts: 3 });
  });

  test('cancel cuts the wait between attempts short', async () => {
    const engine = start();
    const handle = engine.run('false', { retry: { count: 1, delay: 1e9 } });
    await until(engine.store, (state) => selectRun(state, handle.id).error);
    handle.cancel();
    expect(await handle).toMatchObject({ status: 'cancelled', attempts: 1 });
  });

  test('exchanges messages with a Node child', async () => {
    const script = join(scratchDirectory(), 'child.cjs');
    writeFileSync(
      script,
      `process.on('message', (m) => m === 'bye' ? process.disconnect() : process.send({ got: m }));`,
    );
    const handle = start().run([script], { node: true, ipcInput: new Map([[1, 2n]]) });
    handle.sendMessage('early');
    expect(await handle.getOneMessage()).toEqual({ got: new Map([[1, 2n]]) });
    expect(await handle.getOneMessage()).toEqual({ got: 'early' });
    handle.sendMessage('bye');
    expect((await handle.unwrap()).ipcOutput).toHaveLength(2);
    await expect(handle.getOneMessage()).rejects.toThrow('ended');
    expect((await handle.getEachMessage().next()).value).toHaveProperty('got');
  });
});
