import { Queue, Worker } from 'bullmq';
import { expect, onTestFinished, test, vi } from 'vitest';
import { WorkerSession } from '../../../../middleware/runner/queue/worker/worker-session.js';
import { selectRun } from '../../../../src/index.js';
import { built, hostProgram } from '../../../rig/engine.js';
import { describeWithRedis, poll, testFleet, waiting } from '../../../rig/fleet.js';
import { isAlive, startHost } from '../../../rig/processes.js';
import { createPuppet } from '../../../rig/puppet.js';
import { keysOfRuns } from '../../../rig/redis.js';

/** Ten beats in a row, which a busy machine does not miss. */
const maxSilence = 10_000;
const lost = (message) => ({ code: 'RUNNER_LOST', message: expect.stringMatching(message) });

function startFleetHost(options, argv, runOptions = {}) {
  return startHost(
    hostProgram(`const runner = require(${JSON.stringify(built('bullmq.js'))}).queueRunner(${JSON.stringify(options)});
      createEngine({ runner }).run(...${JSON.stringify([argv, runOptions])}).then(({ error }) => console.log(error.code));`),
  );
}

describeWithRedis('a worker', () => {
  test('that is killed takes its command with it, which no other worker runs again', async () => {
    const { redis, run, spawnWorker, addWorker } = await testFleet();
    const doomed = await spawnWorker();
    const puppet = await createPuppet();
    const handle = run(puppet.argv);
    const child = await puppet.next();
    await addWorker();
    await doomed.kill('SIGKILL');
    expect((await handle).error).toEqual(lost(/^The worker has ended.* may have run/));
    await child.died;
    // BullMQ has found the ticket stalled, and has dealt with it.
    await poll(() => keysOfRuns(redis)).toEqual([]);
    expect(puppet.starts).toBe(1);
  });

  test('that is killed is replaced under `retry`, and the run is queued until then', async () => {
    const { redis, engine, run, spawnWorker, addWorker } = await testFleet();
    const doomed = await spawnWorker();
    const puppet = await createPuppet();
    const handle = run(puppet.argv, { retry: 1 });
    const status = () => selectRun(engine.store.getState(), handle.id).status;
    await puppet.next();
    await poll(status).toBe('running');
    await doomed.kill('SIGKILL');
    await waiting(redis).toBe(1);
    expect(status()).toBe('queued');
    await addWorker();
    const second = await puppet.next();
    await poll(status).toBe('running');
    await second.exit(0);
    expect(await handle).toMatchObject({ status: 'succeeded', attempts: 2 });
  });

  test('that freezes is given up, and stops the command when it wakes', async () => {
    const { run, spawnWorker } = await testFleet({ maxSilence });
    const worker = await spawnWorker();
    const puppet = await createPuppet();
    const handle = run(puppet.argv);
    const child = await puppet.next();
    worker.kill('SIGSTOP');
    expect((await handle).error).toEqual(lost(/^The worker was silent for 10 s/));
    worker.kill('SIGCONT');
    await child.died;
  });

  test('that takes a ticket and never claims it does not strand the run', async () => {
    const { options, run, addWorker } = await testFleet();
    const handle = run('echo late');
    const taker = new Worker('commands', null, { connection: { url: options.connection } });
    onTestFinished(() => taker.close(true));
    while (!(await taker.getNextJob('token')));
    await addWorker();
    expect(await handle).toMatchObject({ stdout: 'late', attempts: 1 });
  });

  test('that is closed by force kills its commands, whose runs are lost', async () => {
    const { run, addWorker } = await testFleet();
    const worker = await addWorker();
    const puppet = await createPuppet();
    const handle = run(puppet.argv);
    const { pid } = await puppet.next();
    await worker.close({ force: true });
    expect([isAlive(pid), (await handle).error]).toEqual([false, lost(/told to stop/)]);
  });

  test('that is closed by force as it reconnects kills what it has just taken', async () => {
    const { redis, run, addWorker } = await testFleet();
    const worker = await addWorker();
    const puppet = await createPuppet();
    const { open } = WorkerSession;
    let closed;
    const spy = vi.spyOn(WorkerSession, 'open').mockImplementation(async (settings) => {
      const session = await open(settings);
      await puppet.next();
      closed = worker.close({ force: true });
      return session;
    });
    onTestFinished(() => spy.mockRestore());
    await redis.crash();
    await redis.start();
    expect((await run(puppet.argv)).error).toEqual(lost(/told to stop/));
    await closed;
  });
});

describeWithRedis('a host', () => {
  test('that is killed has its commands stopped, even one that it would never have forced', async () => {
    const { redis, options, addWorker } = await testFleet();
    const errors = [];
    await addWorker({ onError: (error) => errors.push(error) });
    const puppet = await createPuppet();
    const host = startFleetHost(options, puppet.argv, { forceKillAfterDelay: false });
    const child = await puppet.next();
    await child.ignore('SIGTERM');
    host.kill('SIGKILL');
    expect(await child.nextSignal()).toBe('SIGTERM');
    await child.died;
    expect(errors).toEqual([lost(/The host has ended/)]);
    await poll(() => keysOfRuns(redis)).toEqual([]);
  });

  test('that freezes has its commands stopped, and learns of it when it wakes', async () => {
    const { options, addWorker } = await testFleet();
    await addWorker({ maxSilence });
    const puppet = await createPuppet();
    const host = startFleetHost(options, puppet.argv);
    const child = await puppet.next();
    host.kill('SIGSTOP');
    await child.died;
    host.kill('SIGCONT');
    expect(await host.nextLine()).toBe('RUNNER_LOST');
  });

  test('that is killed while its run waits never has it run', async () => {
    const { redis, options, addWorker } = await testFleet();
    const puppet = await createPuppet();
    const host = startFleetHost(options, puppet.argv);
    await waiting(redis).toBe(1);
    host.kill('SIGKILL');
    await host.exited;
    await addWorker();
    await poll(() => keysOfRuns(redis)).toEqual([]);
    expect(puppet.starts).toBe(0);
  });
});

describeWithRedis('Redis', () => {
  test('that restarts from an old snapshot loses the running command, keeps the waiting one, and repeats none', async () => {
    const { redis, run, addWorker } = await testFleet();
    const puppet = await createPuppet();
    const handles = [run(puppet.argv), run('echo waited')];
    await waiting(redis).toBe(2);
    await redis.ask('save');
    await addWorker({ concurrency: 1 });
    const child = await puppet.next();
    await redis.crash();
    expect((await handles[0]).error).toEqual(lost(/^Lost the connection to Redis/));
    await child.died;
    await redis.start();
    expect(await handles[1]).toMatchObject({ stdout: 'waited', attempts: 1 });
    await poll(() => keysOfRuns(redis)).toEqual([]);
    expect(puppet.starts).toBe(1);
  });

  test('that stays away fails a waiting run, and lets a worker close', async () => {
    const { redis, run, addWorker } = await testFleet({ maxSilence: 3000 });
    const worker = await addWorker({ queue: 'other' });
    const handle = run('true');
    await waiting(redis).toBe(1);
    await redis.crash();
    expect((await handle).error).toEqual(lost(/ECONNREFUSED/));
    await worker.close();
  });

  test('that freezes ends the run at both ends, even while the worker drains', async () => {
    const { redis, run, addWorker } = await testFleet({ maxSilence });
    const worker = await addWorker();
    const puppet = await createPuppet();
    const handle = run(puppet.argv);
    const { pid } = await puppet.next();
    redis.signal('SIGSTOP');
    await worker.close();
    expect([isAlive(pid), (await handle).error.code]).toEqual([false, 'RUNNER_LOST']);
  });

  test("that cuts only BullMQ's own connection leaves the worker at work", async () => {
    const { redis, run, addWorker } = await testFleet();
    await addWorker();
    const findBlocked = async () => /^id=(\d+) .*cmd=bzpopmin/m.exec(await redis.ask('client', 'list'))?.[1];
    await poll(findBlocked).toBeDefined();
    await redis.ask('client', 'kill', 'id', await findBlocked());
    expect((await run('echo still')).stdout).toBe('still');
  });

  test("that has no room for BullMQ's own connection stops a worker from starting", async () => {
    const { redis, addWorker } = await testFleet();
    await redis.ask('config', 'set', 'maxclients', '2');
    await expect(addWorker()).rejects.toMatchObject(lost(/Redis at 127/));
  });

  test('that is emptied does not strand a waiting run', async () => {
    const { redis, run, addWorker } = await testFleet();
    const handle = run('echo again');
    await waiting(redis).toBe(1);
    await redis.ask('flushall');
    await addWorker();
    expect((await handle).stdout).toBe('again');
  });

  test('that delivers a ticket twice runs the command once', async () => {
    const { redis, options, run, addWorker } = await testFleet();
    const puppet = await createPuppet();
    const handle = run(puppet.argv);
    await waiting(redis).toBe(1);
    const queue = new Queue('commands', { connection: { url: options.connection } });
    onTestFinished(() => queue.close());
    const [{ data }] = await queue.getWaiting();
    await queue.add('run', data, { removeOnComplete: true });
    await addWorker({ concurrency: 1 });
    const child = await puppet.next();
    await addWorker({ concurrency: 1 });
    await poll(() => queue.getJobCountByTypes('waiting', 'active')).toBe(1);
    await child.exit(0);
    expect([(await handle).status, puppet.starts]).toEqual(['succeeded', 1]);
  });
});
