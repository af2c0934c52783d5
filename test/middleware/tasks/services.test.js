import { once } from 'node:events';
import { createServer } from 'node:net';
import { expect, test } from 'vitest';
import { selectTask } from '../../../src/index.js';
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
