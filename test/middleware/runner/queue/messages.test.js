// The test plays one end by hand, with the recorded messages of version 1.
import { readFileSync } from 'node:fs';
import { Queue, Worker } from 'bullmq';
import { Redis } from 'ioredis';
import { expect, onTestFinished, test } from 'vitest';
import { describeWithRedis, testFleet } from '../../../rig/fleet.js';

const sample = JSON.parse(readFileSync(new URL('../../../fixtures/formats/queue-1.json', import.meta.url), 'utf8'));
const [start] = sample.fromHost;
const [claim, started, , , ended] = sample.fromWorker;

async function playPeer(url) {
  const { host: address } = sample.ticket;
  const [client, subscriber] = [new Redis(url), new Redis(url)];
  onTestFinished(() => [client, subscriber].forEach((each) => each.disconnect()));
  await subscriber.subscribe(`cmdux:commands:${address}`);
  const heard = [];
  const postText = (to, text) =>
    client.multi().rpush(`cmdux:commands:${to}`, text).publish(`cmdux:commands:${to}`, '').exec();
  return {
    heard,
    postText,
    post(to, key, bodies, { version = 1, first = 0 } = {}) {
      const items = bodies.map((body, index) => ({ key, index: first + index, body }));
      return postText(to, JSON.stringify({ version, from: address, items }));
    },
    /** Reads up to a message of this type. */
    async hear(type) {
      for (;;) {
        const { from, version, items } = JSON.parse((await client.blpop(`cmdux:commands:${address}`, 0))[1]);
        expect(version).toBe(1);
        heard.push(...items.map(({ body }) => body).filter((body) => body.type !== 'beat'));
        const found = items.find(({ body }) => body.type === type);
        if (found) return { from, ...found.body };
      }
    },
  };
}

async function playHost() {
  const { redis, addWorker } = await testFleet();
  await addWorker();
  const peer = await playPeer(redis.url);
  const queue = new Queue('commands', { connection: { url: redis.url } });
  onTestFinished(() => queue.close());
  await queue.add('run', sample.ticket);
  const { from } = await peer.hear('claim');
  return { ...peer, redis, queue, worker: from, say: (...args) => peer.post(from, sample.ticket.key, ...args) };
}

async function playWorker() {
  const { redis, run } = await testFleet();
  const peer = await playPeer(redis.url);
  const handle = run('cat', { input: 'hi' });
  const taker = new Worker('commands', null, { connection: { url: redis.url } });
  onTestFinished(() => taker.close(true));
  let ticket;
  while (!(ticket = await taker.getNextJob('token')));
  return { ...peer, handle, say: (...args) => peer.post(ticket.data.host, ticket.data.key, ...args) };
}

const withJob = (changes) => [{ ...start, job: { ...start.job, ...changes } }];
const withStage = (changes) => withJob({ stages: [{ ...start.job.stages[0], ...changes }] });

describeWithRedis('a worker', () => {
  test("runs the sample's job, after text that is no message", async () => {
    const { say, hear, heard, postText, worker } = await playHost();
    for (const text of ['', '{', 'null', '{"version":1,"from":"a b","items":[]}']) await postText(worker, text);
    await say(sample.fromHost);
    await hear('ended');
    const byType = (bodies) => Object.fromEntries(bodies.map((body) => [body.type, body]));
    expect(byType(heard)).toEqual({
      ...byType(sample.fromWorker),
      claim: { ...claim, worker: expect.any(String) },
      started: { ...started, pids: [expect.any(Number)] },
    });
  });

  test.each([
    ['a file for stdout', withJob({ stdout: { file: '/no/such', append: false } }), {}, /job\.stdout must be/],
    ['a detached job', withJob({ detached: true }), {}, /job\.detached must be false/],
    ['no stage', withJob({ stages: [] }), {}, /stages must not be empty/],
    ['more words after shell source', withStage({ shell: true, argv: ['true', ';id'] }), {}, /one string of source/],
    ['an unknown signal', withJob({ killSignal: 'SIGNOPE' }), {}, /killSignal is not a signal/],
    ['a terminal with two streams', withJob({ pty: { columns: 80, rows: 24 } }), {}, /cannot go with `pty`/],
    ['an unknown field', withStage({ priority: 1 }), {}, /priority is not known/],
    ['an unknown message', [{ type: 'reboot' }], {}, /not valid/],
    ['another version', [start], { version: 2 }, /version 2, not 1/],
    ['a gap', [start], { first: 1 }, /were lost/],
  ])('turns away %s', async (_name, bodies, options, reason) => {
    const { say, hear, heard } = await playHost();
    await say(bodies, options);
    expect((await hear('drop')).reason).toMatch(reason);
    expect(heard.map(({ type }) => type)).not.toContain('started');
  });

  test('gives unread messages an expiry, since a snapshot may bring them back for nobody', async () => {
    const { redis } = await playHost();
    const inbox = `cmdux:commands:${sample.ticket.host}`;
    await expect.poll(() => redis.ask('exists', inbox), { timeout: 40_000 }).toBe(1);
    expect(await redis.ask('pttl', inbox)).toSatisfy((left) => left > 0 && left <= 60_000);
  });

  test("leaves another program's job as failed", async () => {
    const { queue } = await playHost();
    const { id } = await queue.add('mail', { to: 'someone' });
    await expect
      .poll(async () => (await queue.getJob(id)).failedReason, { timeout: 40_000 })
      .toMatch(/not a job of cmdux/);
  });
});

describeWithRedis('a host', () => {
  test("takes the sample's events", async () => {
    const { say, handle } = await playWorker();
    await say(sample.fromWorker);
    expect(await handle).toMatchObject({ status: 'succeeded', stdout: 'hi' });
  });

  test.each([
    ['another version', [claim], { version: 2 }, /version 2, not 1\. Use the same release/],
    ['a bad event', [claim, { ...started, pids: 'all' }], {}, /pids must be/],
    ['an end with no start', [claim, ended], {}, /"ended" out of turn/],
    ['an end with no exit', [claim, started, { ...ended, exits: [] }], {}, /"ended" out of turn/],
    ['a second start', [claim, started, started], {}, /"started" out of turn/],
  ])('fails a run at %s', async (_name, bodies, options, message) => {
    const { say, handle } = await playWorker();
    await say(bodies, options);
    expect((await handle).error).toEqual({ code: 'RUNNER_LOST', message: expect.stringMatching(message) });
  });
});
