import { once } from 'node:events';
import { createServer as createHttpServer } from 'node:http';
import { createServer } from 'node:net';
import { describe, expect, onTestFinished, test } from 'vitest';
import { selectRun, selectTask } from '../../../src/index.js';
import { node, testEngine, until } from '../../rig/engine.js';
import { isAlive } from '../../rig/processes.js';
import { createPuppet } from '../../rig/puppet.js';

const statuses = ({ tasks }) => tasks.map(({ status }) => status);

/** Below the ports that the system hands out, so that no other test is given this one once it is free again. */
async function listenOnQuietPort(port = 20_000 + (process.pid % 10_000)) {
  const server = createServer().listen(port, '127.0.0.1');
  try {
    await once(server, 'listening');
    return server;
  } catch (error) {
    if (error.code !== 'EADDRINUSE') throw error;
    return listenOnQuietPort(port + 1);
  }
}

test('is ready on coloured text in pieces, takes no slot, and stops when its dependants are done', async () => {
  const [engine, server, client] = [testEngine({ concurrency: 1 }), await createPuppet(), await createPuppet()];
  const handle = engine.runTasks(
    [
      { id: 'server', run: server.argv, ready: 'listening on' },
      { needs: 'server', run: client.argv },
    ],
    { concurrent: 1 },
  );
  const service = await server.next();
  await service.print('\x1b[32mlistening\x1b[');
  await service.print('0m on');
  const user = await client.next();
  expect(selectTask(engine.store.getState(), `${handle.id}.1`).status).toBe('ready');
  await service.ping();
  await user.exit();
  expect(statuses(await handle.unwrap())).toEqual(['succeeded', 'succeeded']);
  expect(isAlive(service.pid)).toBe(false);
});

test('is ready on a port, lives as long as its list, and refuses a port that is taken', async () => {
  const blocker = await listenOnQuietPort();
  const { port } = blocker.address();
  const tasks = [
    {
      run: node(`require('http').createServer((_, reply) => reply.end('hi')).listen(${port}, '127.0.0.1')`),
      ready: port,
    },
    { task: async (context) => void (context.reply = await (await fetch(`http://127.0.0.1:${port}`)).text()) },
  ];
  expect((await testEngine().runTasks(tasks)).error.message).toContain(`Port ${port} is in use`);
  await once(blocker.close(), 'close');
  expect((await testEngine().runTasks(tasks).unwrap()).context.reply).toBe('hi');
});

test.each([
  ['exits first', { run: 'true' }, 'before it was ready'],
  ['never gets ready', { run: 'sleep 600', timeout: 30 }, 'did not print "up" within 30 ms'],
])('fails when it %s', async (_, service, message) => {
  const report = await testEngine().runTasks([
    { id: 's', ready: 'up', ...service },
    { needs: 's', run: 'true' },
  ]);
  expect(statuses(report)).toEqual(['failed', 'blocked']);
  expect(report.error.message).toContain(message);
});

test('dying while needed is a failure, which stops its users', async () => {
  const [engine, puppet] = [testEngine(), await createPuppet()];
  const handle = engine.runTasks(
    [{ tasks: [{ id: 's', run: puppet.argv, ready: /u+p/ }] }, { needs: 's', run: 'sleep 600' }],
    { onFailure: 'continue' },
  );
  const service = await puppet.next();
  await service.print('up', 'stderr');
  await until(engine.store, (state) => selectTask(state, `${handle.id}.3`).runId);
  await service.exit(0);
  const report = await handle;
  expect([report.status, report.tasks[1].status]).toEqual(['failed', 'cancelled']);
  expect(report.error.message).toContain('while it was still needed');
});

describe('ready: { url }', () => {
  /** A server that answers as `respond` says. It stands for the one that the service would start. */
  async function serveHealth(respond) {
    const server = createHttpServer((_, reply) => respond(reply)).listen(0, '127.0.0.1');
    await once(server, 'listening');
    onTestFinished(() => void server.close().closeAllConnections());
    return `http://127.0.0.1:${server.address().port}/health`;
  }

  test('polls past errors, redirects, a dropped connection and a stuck request, until 2xx', async () => {
    const status = (code) => (reply) => reply.writeHead(code, { location: '/' }).end();
    const endless = (reply) => reply.writeHead(200).write('more to come');
    const answers = [status(503), status(302), (reply) => reply.destroy(), () => {}, status(404), endless];
    const url = await serveHealth((reply) => answers.shift()(reply));
    const list = testEngine().runTasks([{ id: 's', run: 'sleep 600', ready: { url }, keep: true }]);
    await list.ready('s');
    expect(answers).toEqual([]);
  });

  test('a timeout gives the last status and leaves the query out', async () => {
    const url = await serveHealth((reply) => reply.writeHead(503).end());
    const { error } = await testEngine().runTasks([{ run: 'sleep 600', ready: { url: `${url}?key=k` }, timeout: 30 }]);
    expect(error.message).toContain(`did not answer ${url} with a 2xx status within 30 ms. The last status was 503.`);
  });

  test('refuses a URL that answers before the service has started', async () => {
    const url = await serveHealth((reply) => reply.end());
    const { error } = await testEngine().runTasks([{ run: 'sleep 600', ready: { url } }]);
    expect(error.message).toContain(`${url} answers already`);
  });
});

test.each([
  [{ ready: { url: 'localhost:3000' } }, 'tasks[0].ready.url must be a URL that starts with http://'],
  [{ ready: { url: 'http://' } }, 'tasks[0].ready.url must be a URL'],
  [{ keep: true }, 'has keep, which goes only with a service'],
  [{ restart: 2 }, 'has restart, which goes only with a service'],
  [{ ready: 'up', restart: { count: 1, dealy: 5 } }, 'Did you mean "delay"?'],
])('refuses %j', async (fields, message) => {
  const list = testEngine().runTasks([{ id: 's', run: 'true', ...fields }]);
  await expect(list.ready('s')).rejects.toMatchObject({ code: 'BAD_INPUT', message: expect.stringContaining(message) });
});

describe('stdin', () => {
  const watcher = node(`process.stdin.on('end', () => process.exit(7)).resume(); console.log('up')`);
  const optionsOf = (engine, { runId }) => selectRun(engine.store.getState(), runId).options;

  test.each([{}, { retry: 1 }])('stays open, with the defaults %j', async (defaults) => {
    const engine = testEngine({ defaults });
    const list = engine.runTasks([
      { id: 's', run: watcher, ready: 'up' },
      { needs: 's', run: node('') },
    ]);
    expect(optionsOf(engine, await list.ready('s')).stdin).toBe('pipe');
    expect(statuses(await list)).toEqual(['succeeded', 'succeeded']);
  });

  test.each([
    ['text', { options: { input: 'a' } }],
    ['bytes', { options: { input: Uint8Array.of(97) } }],
    ['an iterable', { options: { stdin: [['a']] } }],
    ['nothing', { options: { stdin: 'ignore' } }],
    ["its mapping's text", { run: ['fed', ...watcher.slice(1)] }],
  ])('closes after its own input: %s', async (_, fields) => {
    const engine = testEngine({ mappings: [{ alias: 'fed', command: `"${process.execPath}"`, run: { input: 'a' } }] });
    const { error } = await engine.runTasks([{ run: watcher, ready: 'never', ...fields }]);
    expect(error.message).toContain('exited with code 7');
  });
});

test('keeps 1 MB of output unless it or its mapping says otherwise, and outlives that', async () => {
  const mappings = [{ alias: 'big', command: 'sh', run: { maxBuffer: 7 } }];
  const engine = testEngine({ mappings, defaults: { maxBuffer: 9e7 } });
  const script = ['-c', 'seq 500000; echo up; exec cat'];
  const list = engine.runTasks([
    { run: ['sh', ...script], ready: 'up' },
    { run: ['sh', ...script], ready: 'up', options: { maxBuffer: 5 } },
    { run: ['big', ...script], ready: 'up' },
  ]);
  const { tasks } = await list.unwrap();
  expect(tasks.map(({ runId }) => selectRun(engine.store.getState(), runId).options.maxBuffer)).toEqual([
    2 ** 20,
    5,
    7,
  ]);
});
