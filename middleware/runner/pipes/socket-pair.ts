import { once } from 'node:events';
import { connect, createServer, type Socket } from 'node:net';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { setRealTimeout } from '../../async/real-timers.js';
import { isWindows } from '../tree/windows.js';

const MAX_CONNECT_MS = 5000;

export interface SocketPair {
  read: Socket;
  write: Socket;
}

/**
 * One channel that a child can take as both stdout and stderr, where there is no real pipe. Node makes a new socket for
 * each `'pipe'`, so we connect to ourselves. Resolves to nothing if the system will not have it.
 */
export async function connectSocketPair(): Promise<SocketPair | undefined> {
  const { randomBytes } = process.getBuiltinModule('node:crypto');
  const address = addressFor(`cmdux-${randomBytes(8).toString('hex')}`);
  // Anyone can see the address and connect, so our own end proves itself.
  const secret = randomBytes(16);
  const sockets = new Set<Socket>();
  const server = createServer();
  let cancelTimer: (() => void) | undefined;

  const pair = await new Promise<SocketPair | undefined>((resolve) => {
    const giveUp = (): void => resolve(undefined);
    cancelTimer = setRealTimeout(giveUp, MAX_CONNECT_MS);
    server.on('error', giveUp).listen({ path: address, exclusive: true }, () => {
      const write = connect(address).on('error', giveUp);
      const sent = new Promise((done) => write.write(secret, done));
      sockets.add(write);
      server.on('connection', (read) => {
        sockets.add(read.on('error', () => {}));
        void Promise.all([once(read, 'data'), sent]).then(
          ([[bytes]]) => secret.equals(bytes as Buffer) && resolve({ read: read.pause(), write }),
          () => {},
        );
      });
    });
  });

  cancelTimer?.();
  server.close();
  for (const socket of sockets) if (socket !== pair?.read && socket !== pair?.write) socket.destroy();
  return pair;
}

function addressFor(name: string): string {
  if (isWindows) return `\\\\.\\pipe\\${name}`;
  // Linux has addresses that are not files. Elsewhere, closing the server removes the file.
  return process.platform === 'linux' ? `\0${name}` : join(tmpdir(), name);
}
