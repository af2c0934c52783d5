import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { isAlive, scratchDirectory } from '../../rig/processes.js';
import { createPuppet } from '../../rig/puppet.js';
import { sh } from './jobs.js';
import { startRunnerHost } from './runners.js';

/** A host that runs a command with a stubborn grandchild in a session of its own, and a detached command. */
async function startBusyHost(name) {
  const [puppet, host] = [await createPuppet(), startRunnerHost(name)];
  await host.ask('start', puppet.argv, { detached: true, stdout: 'ignore', stderr: 'ignore' });
  const detached = await puppet.next();
  await host.ask('start', puppet.argv);
  const child = await puppet.next();
  await child.spawn(puppet.argv, { detached: true });
  const stubborn = await puppet.next();
  await stubborn.ignore('SIGTERM');
  return { host, detached, child, stubborn };
}

describe.each(['localRunner', 'helperRunner'])('a host with %s', (name) => {
  test.each([
    ['exits', (host) => host.tell('exit'), { exitCode: 7, stderr: '' }],
    ['throws', (host) => host.tell('throw'), { exitCode: 1, stderr: expect.stringContaining('fell over') }],
    ...['SIGINT', 'SIGTERM', 'SIGHUP'].map((signal) => [`gets ${signal}`, (host) => host.kill(signal), { signal }]),
  ])('takes its trees with it when it %s, but not a detached job', async (_name, end, exit) => {
    const { host, detached, child, stubborn } = await startBusyHost(name);
    end(host);
    expect(await host.exited).toMatchObject(exit);
    await Promise.all([child.died, stubborn.died]);
    await detached.ping();
  });

  test("sends the job's killSignal first, and waits only as long as the command takes", async () => {
    const puppet = await createPuppet();
    // With the clock stopped the grace never runs out, however long this machine keeps the command waiting.
    const NODE_OPTIONS = '--import=data:text/javascript,performance.now=()=>0';
    const host = startRunnerHost(name, { env: { ...process.env, NODE_OPTIONS } });
    await host.ask('start', puppet.argv, { killSignal: 'SIGHUP' });
    const child = await puppet.next();
    await child.ignore('SIGHUP');
    host.tell('exit');
    expect(await child.nextSignal()).toBe('SIGHUP');
    await child.ping();
    await child.exit();
    expect((await host.exited).exitCode).toBe(7);
  });

  test('lives on with its commands when it handles a signal, by process.on or process.once', async () => {
    const [puppet, host] = [await createPuppet(), startRunnerHost(name)];
    await host.ask('listen', 'on', 'SIGINT');
    await host.ask('listen', 'once', 'SIGTERM');
    await host.ask('start', puppet.argv);
    const child = await puppet.next();
    for (const signal of ['SIGINT', 'SIGTERM']) {
      host.kill(signal);
      expect(await host.hear()).toBe(`handled ${signal}`);
    }
    expect((await host.ask('run', ['echo', 'alive'])).stdout).toBe('alive\n');
    await child.ping();
  });

  test('stays alive for a job, then exits by itself and leaves its daemon', async () => {
    const puppet = await createPuppet();
    const host = startRunnerHost(name);
    await host.ask('run', ['true']);
    expect((await host.ask('finishWith', sh(`${puppet.command} & echo hi`), { ipc: true })).stdout).toBe('hi\n');
    expect(await host.exited).toEqual({ exitCode: 0, signal: null, stderr: '' });
    await (await puppet.next()).ping();
  });

  test('exits by itself once it has abandoned its detached jobs, and leaves a pipeline flowing', async () => {
    const [puppet, file] = [await createPuppet(), join(scratchDirectory(), 'output')];
    const host = startRunnerHost(name);
    await host.ask('start', puppet.argv, { detached: true });
    await host.ask('control', { type: 'abandon' });
    const piped = await puppet.next();
    await host.ask('start', [puppet.argv, ['tr', 'a-z', 'A-Z']], {
      detached: true,
      stdout: { file },
      stderr: 'ignore',
    });
    await host.ask('control', { type: 'abandon' });
    host.tell('finish');
    expect((await host.exited).exitCode).toBe(0);
    await piped.ping();
    const writer = await puppet.next();
    await writer.print('after the host');
    await writer.exit();
    await expect.poll(() => readFileSync(file, 'utf8')).toBe('AFTER THE HOST');
  });
});

test.each(['helperRunner', 'portRunner'])('a host with %s takes its trees and helper even on SIGKILL', async (name) => {
  const { host, detached, child, stubborn } = await startBusyHost(name);
  host.kill('SIGKILL');
  await Promise.all([child.died, stubborn.died]);
  await expect.poll(() => isAlive(child.parentPid)).toBe(false);
  await detached.ping();
});

test('the local runner listens for signals only while an attached job runs', async () => {
  const host = startRunnerHost('localRunner');
  for (const detached of [false, true]) {
    await host.ask('start', ['sleep', '600'], { detached });
    expect(await host.ask('countListeners', 'SIGINT')).toBe(detached ? 0 : 1);
    await host.ask('control', { type: 'stop', force: true });
    // The hook goes one turn of the loop after the job.
    await expect.poll(() => host.ask('countListeners', 'SIGINT')).toBe(0);
  }
});
