import { badInput } from '../../common/errors.js';
import { PROTOCOL, type Message, type Port } from './port.js';

const FIRST_RETRY_MS = 100;
const LAST_RETRY_MS = 5000;
/** A network can fail without closing anything, so each end pings, and gives up on a socket that stays silent. */
const PING_INTERVAL_MS = 10_000;
const CONNECTING = 0;
const OPEN = 1;

/** The part of a WebSocket that we use. A browser's has it, and so has that of `ws`. */
interface Socket {
  readonly readyState: number;
  send(text: string): void;
  close(): void;
  addEventListener(type: 'open' | 'close' | 'error', listener: () => void): void;
  addEventListener(type: 'message', listener: (event: { data: unknown }) => void): void;
}

type SocketClass = new (url: string) => Socket;
type Emit = (type: 'message' | 'close', data?: unknown) => void;

interface Carrier {
  postMessage: (message: unknown) => void;
  close: () => void;
}

/**
 * A port over a WebSocket. Given a socket, as on a server, it lasts as long as that socket. Given an address, it
 * connects, and connects again whenever it is cut off. Node 20 has no `WebSocket`, so pass that of `ws` there.
 *
 * @example
 * server.on('connection', (socket) => serveEngine(engine, webSocketPort(socket), access));
 * const remote = await connectEngine(webSocketPort('ws://127.0.0.1:8080'));
 */
export function webSocketPort(
  urlOrSocket: string | URL | Socket,
  { WebSocket = (globalThis as { WebSocket?: SocketClass }).WebSocket }: { WebSocket?: SocketClass } = {},
): Port & { close(): void } {
  const listeners = { message: new Set<(event: unknown) => void>(), close: new Set<(event: unknown) => void>() };
  const emit: Emit = (type, data) => [...listeners[type]].forEach((listener) => listener({ data }));
  const port: Omit<Port, 'postMessage'> = {
    on: (type, listener) => type !== 'exit' && listeners[type].add(listener),
    off: (type, listener) => type !== 'exit' && listeners[type].delete(listener),
  };
  if (typeof urlOrSocket !== 'string' && !(urlOrSocket instanceof URL)) return { ...port, ...carry(urlOrSocket, emit) };
  if (!WebSocket)
    throw badInput('There is no global WebSocket here. Pass that of the package `ws` as `{ WebSocket }`.');
  return { ...port, ...redial(() => new WebSocket(String(urlOrSocket)), emit), reconnects: true };
}

/**
 * Carries JSON on one socket, until it closes or goes silent. What is sent before it opens waits. Text that is not JSON
 * is someone else's.
 *
 * A port of an app's own making never answers a ping. So unless we dialled the socket, the pinging starts only once the
 * other end has shown that it takes part.
 */
function carry(socket: Socket, emit: Emit, isDialled = false): Carrier {
  if (typeof socket?.send !== 'function') throw badInput('webSocketPort takes an address or a WebSocket.');
  const unsent: string[] = [];
  let timer: ReturnType<typeof setTimeout> | undefined;
  let isSilent = false;
  let hasEnded = false;

  const postMessage = (message: unknown): void => {
    if (socket.readyState === CONNECTING) unsent.push(JSON.stringify(message));
    else if (socket.readyState === OPEN) socket.send(JSON.stringify(message));
  };
  const end = (): void => {
    if (hasEnded) return;
    hasEnded = true;
    clearTimeout(timer);
    emit('close');
  };
  // The socket's own `close` event waits for an answer, which a vanished end never gives.
  const close = (): void => {
    socket.close();
    end();
  };
  const ping = (): void => {
    if (isSilent) return close();
    isSilent = true;
    timer = setTimeout(ping, PING_INTERVAL_MS);
    postMessage(ours('ping'));
  };
  const startPinging = (): void => void (timer ??= setTimeout(ping, PING_INTERVAL_MS));
  const receive = (message: unknown): void => {
    isSilent = false;
    if (isOurs(message, 'hello')) postMessage(ours('ping'));
    if (isOurs(message, 'ping')) postMessage(ours('pong'));
    if (isOurs(message, 'ping') || isOurs(message, 'pong')) startPinging();
    else emit('message', message);
  };

  socket.addEventListener('open', () => unsent.splice(0).forEach((text) => socket.send(text)));
  socket.addEventListener('close', end);
  // `close` follows. Under `ws`, an error that nobody hears would end the process.
  socket.addEventListener('error', () => {});
  socket.addEventListener('message', ({ data }) => hasEnded || receive(parse(data)));
  if (isDialled) startPinging();
  return { postMessage, close };
}

/** Keeps a connection up until either end says `bye`. */
function redial(open: () => Socket, emit: Emit): Carrier {
  let current: Carrier | undefined;
  let timer: ReturnType<typeof setTimeout> | undefined;
  let delay = FIRST_RETRY_MS;

  const hangUp = (): void => {
    const carrier = current;
    current = undefined;
    clearTimeout(timer);
    carrier?.close();
  };
  const close = (): void => {
    hangUp();
    emit('close');
  };
  const retry = (): void => {
    hangUp();
    // The spread keeps a restarted server's clients from all coming back at once.
    timer = setTimeout(() => (dial(), emit('message', ours('online'))), delay * (0.5 + Math.random() / 2));
    delay = Math.min(2 * delay, LAST_RETRY_MS);
    emit('message', ours('offline'));
  };
  const receive: Emit = (type, message) => {
    // We hung up ourselves.
    if (!current) return;
    if (type === 'close') return retry();
    if (isOurs(message, 'snapshot')) delay = FIRST_RETRY_MS;
    if (isOurs(message, 'bye')) close();
    else emit('message', message);
  };
  const dial = (): void => void (current = carry(open(), receive, true));

  dial();
  return {
    close,
    postMessage(message) {
      current?.postMessage(message);
      if (isOurs(message, 'bye')) hangUp();
    },
  };
}

function ours(type: string): Message {
  return { cmdux: PROTOCOL, type };
}

function isOurs(message: unknown, type: string): boolean {
  const given = message as Partial<Message> | undefined;
  return given?.cmdux === PROTOCOL && given.type === type;
}

function parse(data: unknown): unknown {
  try {
    return typeof data === 'string' ? JSON.parse(data) : undefined;
  } catch {
    return undefined;
  }
}
