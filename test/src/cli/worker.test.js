import { cpSync, mkdirSync, readdirSync, symlinkSync } from 'node:fs';
import { join } from 'node:path';
import { execa } from 'execa';
import { expect, onTestFinished, test } from 'vitest';
import { root } from '../../../scripts/bundle.js';
import { project } from '../../rig/cli.js';
import { built } from '../../rig/engine.js';
import { describeWithRedis, testFleet } from '../../rig/fleet.js';
import { scratchDirectory } from '../../rig/processes.js';
import { createPuppet } from '../../rig/puppet.js';
import { spawnWorker } from '../../rig/worker-process.js';

test.each([
  ['no policy', {}, [], /needs a policy.*--allow-all/],
  ['a policy that refuses nothing', { 'cmdux.json': { policy: {} } }, [], /needs a policy/],
  ['no server', {}, ['--allow-all'], /--redis or CMDUX_REDIS_URL/],
  ['a grant beside --allow-all', {}, ['--allow-all', '--allow-env', 'CI'], /cannot be used with/],
])('it does not start with %s', async (_name, files, args, message) => {
  const result = await project(files).cmdux(['worker', ...args], {
    env: { CMDUX_HOME: scratchDirectory(), CMDUX_REDIS_URL: '' },
  });
  expect(result).toMatchObject({ exitCode: 2, stderr: expect.stringMatching(message) });
});

test('an alias named worker still runs', async () => {
  const { cmdux } = project({ 'cmdux.json': { mappings: [{ alias: 'worker', command: 'echo mine' }] } });
  expect((await cmdux(['worker'])).stdout).toBe('mine');
});

describeWithRedis('cmdux worker', () => {
  test('says what to install', async () => {
    const { redis } = await testFleet();
    const copy = scratchDirectory();
    for (const name of ['cli.cjs', 'cli-program.cjs']) cpSync(built(name), join(copy, name));
    mkdirSync(join(copy, 'node_modules'));
    for (const name of readdirSync(join(root, 'node_modules')).filter((each) => each !== 'bullmq')) {
      symlinkSync(join(root, 'node_modules', name), join(copy, 'node_modules', name));
    }
    const args = [join(copy, 'cli.cjs'), 'worker', '--allow-all', '--redis', redis.url];
    const result = await execa(process.execPath, args, { reject: false, env: { NODE_PATH: '' } });
    expect(result).toMatchObject({ exitCode: 1, stderr: expect.stringContaining('npm install bullmq ioredis') });
  });

  test("keeps to the config's policy, hides the address from commands, and logs refusals as text", async () => {
    const { redis, run } = await testFleet();
    const { options } = project({ 'cmdux.json': { policy: { allow: ['printenv'] } } });
    const worker = spawnWorker(['--allow-env', 'CI'], {
      ...options,
      env: { ...options.env, CMDUX_REDIS_URL: redis.url },
    });
    onTestFinished(() => worker.kill('SIGKILL'));
    expect(await run('printenv CI CMDUX_REDIS_URL', { env: { CI: 'yes' } })).toMatchObject({
      stdout: 'yes',
      exitCode: 1,
    });
    expect((await run(['echo', '\x1b[2J\nforged'])).error.code).toBe('FORBIDDEN');
    await worker.said(/not allowed/);
    const { stderr } = await worker.kill('SIGTERM');
    expect([stderr.includes('\x1b'), stderr.includes('\nforged')]).toEqual([false, false]);
  });

  test('drains on SIGTERM: it finishes what runs, and takes nothing more', async () => {
    const fleet = await testFleet();
    const worker = await fleet.spawnWorker(['--allow-all', '--concurrency', '1']);
    const puppet = await createPuppet();
    const [running, next] = [fleet.run(puppet.argv), fleet.run('echo next')];
    const child = await puppet.next();
    worker.kill('SIGTERM');
    await worker.said(/Waiting for the commands/);
    await child.print('finished');
    await child.exit(0);
    expect([await running, await worker.exited]).toMatchObject([{ stdout: 'finished', exitCode: 0 }, { exitCode: 0 }]);
    expect(await fleet.redis.ask('llen', 'bull:commands:wait')).toBe(1);
    await fleet.addWorker();
    expect((await next).stdout).toBe('next');
  });

  test('kills its commands at a second signal', async () => {
    const fleet = await testFleet();
    const worker = await fleet.spawnWorker();
    const puppet = await createPuppet();
    const handle = fleet.run(puppet.argv);
    await puppet.next();
    worker.kill('SIGTERM');
    await worker.said(/Waiting for the commands/);
    await worker.kill('SIGINT');
    expect(await handle).toMatchObject({ signal: 'SIGKILL', error: { code: 'RUNNER_LOST' } });
  });
});
