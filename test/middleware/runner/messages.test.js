import { expect, test } from 'vitest';
import { createPuppet } from '../../rig/puppet.js';
import { exited, node, sh } from './jobs.js';
import { describeRunners } from './runners.js';

const received = (job) => job.all('message').map(({ value }) => value);

describeRunners((start) => {
  test.each([
    ['process.send', `process.once('message', (value) => process.send(value))`],
    ['execa', `import * as execa from 'execa'; await execa.sendMessage(await execa.getOneMessage())`],
    ['strict execa', `import * as e from 'execa'; await e.sendMessage(await e.getOneMessage(), { strict: true })`],
  ])('a child that uses %s echoes a structured value', async (_name, source) => {
    const value = { map: new Map([[1n, new Date(0)]]), bytes: Buffer.from('hi'), missing: undefined };
    const job = start(node(source), { ipc: true });
    job.control({ type: 'message', value });
    expect(await job.ended).toMatchObject({ exits: [exited(0)], stderr: '' });
    expect(received(job)).toStrictEqual([value]);
  });

  test('every message sent before the exit comes before ended', async () => {
    const job = start([['true'], node('for (let n = 0; n < 2000; n++) process.send(n)')], { ipc: true });
    await job.ended;
    expect(received(job)).toEqual(Array.from({ length: 2000 }, (_, index) => index));
  });

  test('a daemon that holds the channel does not hold the job', async () => {
    const puppet = await createPuppet();
    const job = start(sh(`${puppet.command} >/dev/null 2>&1 &`), { ipc: true });
    expect((await job.ended).exits).toEqual([exited(0)]);
    await (await puppet.next()).ping();
  });

  test.each([[{ call() {} }], [Symbol('s')], [undefined]])('the unsendable %o fails that job only', async (value) => {
    const [job, bystander] = [start(['sleep', '600'], { ipc: true }), start(['echo', 'fine'])];
    job.control({ type: 'message', value });
    expect((await job.ended).error).toEqual({ code: 'BAD_INPUT', message: expect.stringMatching(/^Cannot send/) });
    expect((await bystander.ended).stdout).toBe('fine\n');
  });

  test.each([true, false])('a message with nobody to take it is dropped (ipc: %s)', async (ipc) => {
    const job = start(node(`process.disconnect?.(); console.log('deaf'); process.stdin.resume()`), {
      ipc,
      stdin: 'pipe',
    });
    await job.until(() => job.text('stdout'));
    job.control({ type: 'message', value: 'x'.repeat(1_000_000) });
    job.control({ type: 'endInput' });
    expect(await job.ended).toEqual({ type: 'ended', exits: [exited(0)], stdout: 'deaf\n', stderr: '' });
  });
});
