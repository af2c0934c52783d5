import { expect, test } from 'vitest';
import { isAlive, stateOf } from '../../rig/processes.js';
import { createPuppet } from '../../rig/puppet.js';
import { exited, killed, sh } from './jobs.js';
import { describeRunners, startRunnerHost } from './runners.js';

describeRunners((start) => {
  async function startPuppet(options) {
    const puppet = await createPuppet();
    const job = start(puppet.argv, { forceKillAfterDelay: false, ...options });
    return { puppet, job, child: await puppet.next() };
  }

  test('a stop in the same tick as the start ends the job', async () => {
    const job = start(['sleep', '600']);
    job.stop();
    expect((await job.ended).exits).toEqual([killed('SIGTERM')]);
  });

  // With `exec`, since a shell that is signalled just as it forks may leave a child that got no signal.
  test.each([
    ['in the group', (puppet) => sh(`${puppet} & wait`)],
    ['orphaned in the group', (puppet) => sh(`(${puppet} &); exec sleep 600`)],
    ['in a session of its own', (puppet) => sh(`setsid ${puppet} & wait`)],
    ['under timeout', (puppet) => sh(`timeout 600 ${puppet}; true`)],
    ['orphaned in a nested group', (puppet) => ['bash', '-c', `(set -m; ${puppet} &); exec sleep 600`]],
    ['orphaned in a nested session', (puppet) => sh(`setsid sh -c '(${puppet} &); exec sleep 600' & wait`)],
  ])('stop reaches a descendant %s', async (_name, wrap) => {
    const puppet = await createPuppet();
    const job = start(wrap(puppet.command), { forceKillAfterDelay: false });
    const { pid } = await puppet.next();
    job.stop();
    await job.ended;
    expect(isAlive(pid)).toBe(false);
  });

  test('stop reaches every stage, and no other job', async () => {
    const { child: bystander } = await startPuppet();
    const job = start([['sleep', '600'], sh('sleep 600 & wait')], { killSignal: 'SIGHUP' });
    await job.started();
    job.stop();
    expect((await job.ended).exits).toEqual([killed('SIGHUP'), killed('SIGHUP')]);
    await bystander.ping();
  });

  test('stop escalates to SIGKILL', async () => {
    const { job, child } = await startPuppet({ forceKillAfterDelay: 20 });
    await child.ignore('SIGTERM');
    job.stop();
    expect((await job.ended).exits).toEqual([killed('SIGKILL')]);
  });

  test.each([false, true])('stop escalates after the leader has gone (own session: %s)', async (detached) => {
    // Node catches SIGTERM before it dies of it, so SIGKILL could get there first.
    const { puppet, job, child } = await startPuppet({ killSignal: 'SIGHUP', forceKillAfterDelay: 100 });
    await child.spawn(puppet.argv, { detached, stdio: 'ignore' });
    const stubborn = await puppet.next();
    await stubborn.ignore('SIGHUP');
    job.stop();
    expect((await job.ended).exits).toEqual([killed('SIGHUP')]);
    expect(isAlive(stubborn.pid)).toBe(false);
  });

  test('a command may clean up: it gets one signal, and its last words arrive', async () => {
    const { job, child } = await startPuppet();
    await child.ignore('SIGTERM');
    await child.ignore('SIGHUP');
    job.stop();
    expect(await child.nextSignal()).toBe('SIGTERM');
    job.stop();
    // Stopping another job sweeps this one again, which is when a second signal would go out.
    const other = start(['sleep', '600']);
    other.stop();
    await other.ended;
    job.control({ type: 'signal', signal: 'SIGHUP' });
    expect(await child.nextSignal()).toBe('SIGHUP');
    await child.print('tidied');
    await child.exit(5);
    expect(await job.ended).toMatchObject({ exits: [exited(5)], stdout: 'tidied' });
  });

  test('force kills a job that is already stopping', async () => {
    const { job, child } = await startPuppet();
    await child.ignore('SIGTERM');
    job.stop();
    await child.nextSignal();
    job.stop(true);
    expect((await job.ended).exits).toEqual([killed('SIGKILL')]);
  });

  test('stop wakes a suspended command so that it can take the signal', async () => {
    const job = start(sh('trap "exit 6" TERM; kill -STOP $$; sleep 600'), { forceKillAfterDelay: false });
    const { pids } = await job.started();
    await expect.poll(() => stateOf(pids[0])).toMatch(/^T/);
    job.stop();
    expect((await job.ended).exits).toEqual([exited(6)]);
  });

  test('many jobs stop together', async () => {
    const jobs = Array.from({ length: 12 }, () => start(sh('sleep 600 & echo $!; wait')));
    const pids = await Promise.all(jobs.map((job) => job.until(() => Number(job.text('stdout')))));
    for (const job of jobs) job.stop();
    await Promise.all(jobs.map(({ ended }) => ended));
    expect(pids.filter(isAlive)).toEqual([]);
  });

  test('a signal goes to the stage alone', async () => {
    const { puppet, job, child } = await startPuppet();
    await child.spawn(puppet.argv);
    const grandchild = await puppet.next();
    job.control({ type: 'signal', signal: 15 });
    expect((await job.ended).exits).toEqual([killed('SIGTERM')]);
    await grandchild.ping();
  });

  test.each(['SIGNOPE', 999, 1.5])('the bad signal %s fails the job', async (signal) => {
    const job = start(['sleep', '600']);
    job.control({ type: 'signal', signal });
    expect((await job.ended).error).toEqual({ code: 'BAD_INPUT', message: expect.stringContaining(`${signal}`) });
  });

  test('abandon lets go of a detached job, which stop would have ended', async () => {
    const [kept, stopped] = [await startPuppet({ detached: true }), await startPuppet({ detached: true })];
    kept.job.control({ type: 'abandon' });
    stopped.job.stop();
    expect((await kept.job.ended).exits).toEqual([exited(null)]);
    expect((await stopped.job.ended).exits).toEqual([killed('SIGTERM')]);
    await kept.child.print('still here');
  });
});

test("an interactive job shares the host's group, and stop spares the rest of that group", async () => {
  const puppet = await createPuppet();
  const host = startRunnerHost('localRunner', { detached: true });
  const group = await host.ask('run', sh('ps -o pgid= -p $$'), { interactive: true });
  expect(Number(group.stdout)).toBe(host.pid);

  await host.ask('start', puppet.argv, { interactive: true });
  const bystander = await puppet.next();
  await host.ask('start', sh(`${puppet.command} & wait`), { interactive: true });
  const grandchild = await puppet.next();
  await host.ask('control', { type: 'stop', force: false });
  expect(isAlive(grandchild.pid)).toBe(false);
  await bystander.ping();
});

test("'inherit' is the host's own stream", async () => {
  const host = startRunnerHost('localRunner');
  expect(await host.ask('run', ['echo', '"direct"'], { stdout: 'inherit' })).toBe('direct');
});
