import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { Redis } from 'ioredis';
import { expect, onTestFinished, test, vi } from 'vitest';
import { queueRunner, startWorker } from '../../../../src/bullmq.js';
import { selectRun } from '../../../../src/index.js';
import { built, hostProgram, testEngine } from '../../../rig/engine.js';
import { describeWithRedis, poll, testFleet, waiting } from '../../../rig/fleet.js';
import { isAlive, scratchDirectory, startHost } from '../../../rig/processes.js';
import { createPuppet } from '../../../rig/puppet.js';
import { keysOfRuns } from '../../../rig/redis.js';
import { startJob } from '../jobs.js';

describeWithRedis('a run on a fleet', () => {
  test('streams live, takes input, and leaves nothing in Redis', async () => {
    const { redis, run, addWorker } = await testFleet();
    await addWorker();
    const handle = run(['cat'], { stdin: 'pipe' });
    const lines = handle.lines();
    handle.stdin.write('one\n');
    expect((await lines.next()).value).toBe('one');
    handle.stdin.end('twö\n');
    expect(await handle).toMatchObject({ status: 'succeeded', stdout: 'one\ntwö', attempts: 1 });
    await poll(() => keysOfRuns(redis)).toEqual([]);
  });

  test('keeps large output and input whole and in order', async () => {
    const { run, addWorker } = await testFleet();
    await addWorker();
    const input = Array.from({ length: 600_000 }, (_, index) => index).join('\n');
    expect((await run(['cat'], { input }).unwrap()).stdout === input).toBe(true);
  });

  test("has the worker's environment and directory, and writes files on the host", async () => {
    const { run, spawnWorker } = await testFleet();
    const cwd = scratchDirectory();
    await spawnWorker(['--allow-all'], { cwd, env: { ...process.env, THEIRS: 'theirs', GONE: 'there' } });
    vi.stubEnv('OURS', 'ours');
    onTestFinished(() => vi.unstubAllEnvs());
    const file = join(scratchDirectory(), 'out');
    const options = { env: { SET: 'set', GONE: null }, stdout: { file } };
    await run(['sh', '-c', 'echo "$(pwd) $THEIRS $SET [$OURS$GONE]"'], options).unwrap();
    expect(readFileSync(file, 'utf8')).toBe(`${cwd} theirs set []\n`);
  });

  test('is queued with no command in Redis, and its timeout starts once a worker takes it', async () => {
    const { redis, engine, run, addWorker } = await testFleet();
    const handle = run(['sleep', '600'], { timeout: 50 });
    await waiting(redis).toBe(1);
    const [ticket] = await redis.ask('lrange', 'bull:commands:wait', 0, -1);
    const data = JSON.parse(await redis.ask('hget', `bull:commands:${ticket}`, 'data'));
    expect(data).toEqual({ version: 1, host: expect.any(String), key: ticket });

    expect((await engine.run(['sleep', '600'], { timeout: 200 })).error.code).toBe('TIMEOUT');
    expect(selectRun(engine.store.getState(), handle.id).status).toBe('queued');
    await addWorker();
    expect(await handle).toMatchObject({ error: { code: 'TIMEOUT' }, signal: 'SIGTERM', attempts: 1 });
  });

  test('may be a service', async () => {
    const { engine, addWorker } = await testFleet();
    await addWorker();
    const service = { run: ['sh', '-c', 'echo up; exec sleep 600'], ready: 'up' };
    const report = await engine.runTasks({ options: { on: 'fleet' }, tasks: [service, { run: 'true' }] });
    expect([report.error, report.status]).toEqual([undefined, 'succeeded']);
  });

  test('that requires a program is refused, since workers may differ', async () => {
    const { options } = await testFleet();
    const mappings = [{ alias: 'g', command: 'git', requires: ['git'] }];
    const { error } = await testEngine({ mappings, runner: queueRunner(options) }).run('g');
    expect(error.message).toContain('requires');
  });

  test.each(['cancel', 'kill'])('leaves the queue at %s(), with no worker there', async (method) => {
    const { redis, engine, run } = await testFleet();
    const handle = run(['true']);
    await waiting(redis).toBe(1);
    handle[method]();
    expect(await handle).toMatchObject({ status: 'cancelled', attempts: 0 });
    await engine.close();
    expect(await keysOfRuns(redis)).toEqual([]);
  });

  test('has no process left when a cancel settles', async () => {
    const { run, addWorker } = await testFleet();
    await addWorker();
    const puppet = await createPuppet();
    const handle = run(['sh', '-c', `${puppet.command} & wait`]);
    const { pid } = await puppet.next();
    handle.cancel();
    expect([(await handle).status, isAlive(pid)]).toEqual(['cancelled', false]);
  });

  test("waits for one of the worker's slots", async () => {
    const { redis, run, addWorker } = await testFleet();
    await addWorker({ concurrency: 1 });
    const puppet = await createPuppet();
    const handles = [run(puppet.argv), run(puppet.argv)];
    const first = await puppet.next();
    await waiting(redis).toBe(1);
    await first.exit(3);
    await (await puppet.next()).exit(4);
    expect((await Promise.all(handles)).map(({ exitCode }) => exitCode)).toEqual([3, 4]);
  });

  test('keeps its host alive while it waits or runs, and no longer', async () => {
    const { redis, options, addWorker } = await testFleet();
    const host = startHost(
      hostProgram(`const runner = require(${JSON.stringify(built('bullmq.cjs'))}).queueRunner(${JSON.stringify(options)});
        createEngine({ runner }).run('echo done').then(({ stdout }) => console.log(stdout));`),
    );
    await waiting(redis).toBe(1);
    await addWorker();
    expect([await host.nextLine(), await host.exited]).toEqual(['done', { exitCode: 0, signal: null, stderr: '' }]);
  });
});

describeWithRedis('a connection', () => {
  test('may be a URL, options or a client', async () => {
    const { redis, addWorker } = await testFleet({ password: 'hunter2' });
    await addWorker();
    const client = new Redis(redis.url);
    onTestFinished(() => client.disconnect());
    for (const connection of [
      { url: redis.url },
      { host: '127.0.0.1', port: redis.port, password: 'hunter2' },
      client,
    ]) {
      const engine = testEngine({ runner: queueRunner({ connection, queue: 'commands' }) });
      expect((await engine.run('echo hi').unwrap()).stdout).toBe('hi');
      await engine.close();
    }
    expect(await client.ping()).toBe('PONG');
  });

  test('that fails names the cause, and not the password', async () => {
    const { redis, run, addWorker } = await testFleet({ password: 'hunter2' });
    const place = `Cannot use Redis at 127.0.0.1:${redis.port}: `;
    await expect(addWorker({ connection: redis.url.replace('hunter2', 'hunter3') })).rejects.toThrow(
      `${place}WRONGPASS`,
    );
    await expect(addWorker({ connection: `${redis.url}/99` })).rejects.toThrow(`${place}ERR DB index`);
    await redis.crash();
    const message = `${place}connect ECONNREFUSED 127.0.0.1:${redis.port}.`;
    expect((await run('true')).error).toEqual({ code: 'RUNNER_LOST', message });
    await redis.start();
    await addWorker();
    await run('true').unwrap();
  });

  test('to a full Redis fails the run', async () => {
    const { redis, run } = await testFleet();
    await redis.ask('config', 'set', 'maxmemory', '1');
    expect((await run('true')).error.message).toMatch(/^Redis refused the job: .*OOM/);
  });
});

const unused = { connection: { path: '/no/such/socket' }, queue: 'commands' };

test.each([
  [{ queue: 'commands' }, /options\.connection is missing/],
  [{ ...unused, connection: 'localhost:6379' }, /must be a redis:\/\/ or rediss:\/\/ URL/],
  [{ ...unused, connection: { isCluster: true } }, /not a cluster/],
  [{ ...unused, queue: 'a:b' }, /no colon/],
  [{ ...unused, maxSilence: 5 }, /maxSilence/],
  [{ ...unused, qeue: 'a' }, /qeue is not known/],
])('queueRunner refuses %j', (options, message) => {
  expect(() => queueRunner(options)).toThrow(message);
});

test.each([
  [{}, /options\.policy is missing/],
  [{ policy: { alow: [] } }, /alow is not known/],
  [{ policy: {}, concurrency: 0 }, /concurrency/],
  [{ policy: {}, access: { options: ['detached'] } }, /access\.options\[0\]/],
])('startWorker refuses %j', (options, message) =>
  expect(startWorker({ ...unused, ...options })).rejects.toThrow(message),
);

test.each([{ interactive: true }, { detached: true }, { ipc: true }, { stdout: 'inherit' }])(
  '%j is refused by name',
  async (options) => {
    const { error } = await startJob(queueRunner(unused), ['true'], options).ended;
    expect(error).toEqual({ code: 'BAD_INPUT', message: expect.stringContaining(`\`${Object.keys(options)[0]}\``) });
  },
);
