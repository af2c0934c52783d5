import { once } from 'node:events';
import { describe, expect, onTestFinished, test, vi } from 'vitest';
import { WebSocket, WebSocketServer } from 'ws';
import { connectEngine, serveEngine, webSocketPort } from '../../../src/bridge.js';
import { mapAndRun, selectIsConnected, selectRun, selectRuns } from '../../../src/index.js';
import { PATIENTLY } from '../../rig/bridge.js';
import { collect, testEngine, until } from '../../rig/engine.js';

const mappings = [
  { alias: 'e', command: 'echo' },
  { alias: 'cat', command: 'cat', run: { stdin: 'pipe' } },
];
const access = {
  allow: [
    { alias: 'e', args: true },
    { alias: 'cat', input: true },
  ],
  see: 'own',
};

/** A real server on loopback. While `isUp` is false it refuses connections. `cut()` drops those that it has. */
async function listen() {
  const host = { engine: testEngine({ mappings }), isUp: true, attempts: 0, closes: 0 };
  const verifyClient = () => (host.attempts++, host.isUp);
  const server = new WebSocketServer({ host: '127.0.0.1', port: 0, verifyClient });
  server.on('connection', (socket) => {
    host.socket = socket;
    const port = webSocketPort(socket);
    port.on('close', () => host.closes++);
    host.stop = serveEngine(host.engine, port, access);
  });
  await once(server, 'listening');
  host.cut = () => server.clients.forEach((socket) => socket.terminate());
  onTestFinished(() => (host.cut(), server.close()));
  return Object.assign(host, { url: `ws://127.0.0.1:${server.address().port}` });
}

async function dial({ url }) {
  const remote = await connectEngine(webSocketPort(url, { WebSocket }), PATIENTLY);
  onTestFinished(() => remote.close());
  return remote;
}

function fakeTimeouts(options) {
  vi.useFakeTimers({ toFake: ['setTimeout', 'clearTimeout'], ...options });
  onTestFinished(() => vi.useRealTimers());
}

/** Resolves once a socket has had a message of this type. */
const hears = (socket, type) =>
  new Promise((resolve) => socket.on('message', (text) => JSON.parse(text).type === type && resolve()));

const offline = (remote) => until(remote, (state) => !selectIsConnected(state));
const commandsOf = ({ engine }) => selectRuns(engine.store.getState()).map(({ command }) => command);

test('a client that is cut off says so, comes back, and misses nothing', async () => {
  const host = await listen();
  const remote = await dial(host);
  const [ending, staying] = [remote.dispatch(mapAndRun('cat')), remote.dispatch(mapAndRun('cat'))];
  const lines = remote.attach(staying.id).lines();
  staying.write('one\n');
  expect((await lines.next()).value).toBe('one');

  host.isUp = false;
  host.cut();
  await offline(remote);
  expect((await remote.dispatch(mapAndRun('e never'))).error.message).toContain('nothing was sent');
  host.engine.attach(staying.id).write('two\n');
  const onHost = host.engine.attach(ending.id);
  onHost.write('done');
  onHost.endInput();
  await onHost;
  await vi.waitFor(() => expect(host.attempts).toBeGreaterThan(2), { timeout: 30_000 });
  host.isUp = true;

  expect([(await ending).stdout, (await lines.next()).value]).toEqual(['done', 'two']);
  expect([selectIsConnected(remote.getState()), selectRun(remote.getState(), ending.id).status]).toEqual([
    true,
    'succeeded',
  ]);
  staying.cancel();
  expect([(await staying).status, await collect(lines), commandsOf(host)]).toEqual(['cancelled', [], ['cat', 'cat']]);
});

test.each([
  ['before the host gets it', (host) => host.cut()],
  ['before the reply is sent', (host) => hears(host.socket, 'request').then(host.cut)],
])('a request that is cut off %s runs once', async (_, sabotage) => {
  const host = await listen();
  const remote = await dial(host);
  await remote.dispatch(mapAndRun('e first'));
  sabotage(host);
  expect((await remote.dispatch(mapAndRun('e once'))).stdout).toBe('once');
  expect([commandsOf(host), host.attempts]).toEqual([['echo first', 'echo once'], 2]);
});

test('after the host restarts, what was pending is interrupted and is not sent again', async () => {
  const host = await listen();
  const remote = await dial(host);
  host.engine = testEngine({ mappings });
  host.cut();
  expect((await remote.dispatch(mapAndRun('e lost'))).status).toBe('interrupted');
  await until(remote, selectIsConnected);
  await remote.dispatch(mapAndRun('e new')).unwrap();
  expect(commandsOf(host)).toEqual(['echo new']);
});

test('a socket that goes silent is replaced', async () => {
  const host = await listen();
  fakeTimeouts({ shouldAdvanceTime: true });
  const remote = await dial(host);
  host.socket.pause();
  host.socket.send = () => {};
  const wasOffline = offline(remote);
  const handle = remote.dispatch(mapAndRun('e through'));
  vi.advanceTimersByTime(20_000);
  await wasOffline;
  expect([(await handle).stdout, commandsOf(host)]).toEqual(['through', ['echo through']]);
});

describe('a quiet host', () => {
  /** A client that has said hello. No time passes unless the test advances it. */
  async function greet({ answersPings }) {
    const host = await listen();
    fakeTimeouts();
    const socket = new WebSocket(host.url);
    if (answersPings) webSocketPort(socket);
    await once(socket, 'open');
    const greeted = answersPings ? hears(host.socket, 'pong') : hears(socket, 'welcome');
    socket.send(JSON.stringify({ cmdux: 1, type: 'hello' }));
    await greeted;
    return { host, socket };
  }

  test('keeps a client that answers, and drops it once it has vanished', async () => {
    const { host, socket } = await greet({ answersPings: true });
    for (let round = 0; round < 3; round++) {
      vi.advanceTimersByTime(10_000);
      await Promise.all([hears(host.socket, 'pong'), hears(socket, 'pong')]);
    }
    // The client now neither reads, writes nor closes.
    Object.assign(socket, { send() {}, close() {} }).pause();
    onTestFinished(() => socket.terminate());
    vi.advanceTimersByTime(19_999);
    expect([host.socket.readyState, host.closes]).toEqual([WebSocket.OPEN, 0]);
    vi.advanceTimersByTime(1);
    expect([host.socket.readyState, host.closes]).toEqual([WebSocket.CLOSING, 1]);
  });

  test('keeps a client whose own port knows nothing of pings', async () => {
    const { host } = await greet({ answersPings: false });
    vi.advanceTimersByTime(60_000);
    expect([host.socket.readyState, host.closes]).toEqual([WebSocket.OPEN, 0]);
  });
});

test('a client on a socket of its own closes when the host has vanished', async () => {
  const host = await listen();
  fakeTimeouts({ shouldAdvanceTime: true });
  const remote = await connectEngine(webSocketPort(new WebSocket(host.url)), PATIENTLY);
  Object.assign(host.socket, { send() {}, close() {} }).pause();
  vi.advanceTimersByTime(20_000);
  expect(selectIsConnected(remote.getState())).toBe(false);
  await remote.closed;
});

test('when the host stops serving, the client closes its socket and stays away', async () => {
  const host = await listen();
  const remote = await dial(host);
  host.socket.send('not JSON');
  const closed = once(host.socket, 'close');
  host.stop();
  await Promise.all([remote.closed, closed]);
  expect(selectIsConnected(remote.getState())).toBe(false);
});

test('a client may bring a socket of its own, which is not replaced', async () => {
  const host = await listen();
  const remote = await connectEngine(webSocketPort(new WebSocket(host.url)), PATIENTLY);
  expect((await remote.dispatch(mapAndRun('e hi'))).stdout).toBe('hi');
  host.cut();
  await remote.closed;
});

test('misuse names its cause', async () => {
  expect(() => webSocketPort({})).toThrow('an address or a WebSocket');
  expect(() => webSocketPort('ws://127.0.0.1', { WebSocket: null })).toThrow('no global WebSocket');
  const host = Object.assign(await listen(), { isUp: false });
  await expect(connectEngine(webSocketPort(host.url, { WebSocket }), { timeout: 50 })).rejects.toThrow(
    'No engine answered',
  );
});
