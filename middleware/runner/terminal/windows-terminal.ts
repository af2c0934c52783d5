import { Readable, Writable } from 'node:stream';
import type * as NodePty from '@lydell/node-pty';
import { loadNodePty } from './node-pty.js';
import type { Terminal, TerminalRequest } from './terminal.js';

/** Ctrl-Z and Enter, which is how a console's input ends. */
const END_OF_INPUT = '\x1a\r';

/** What node-pty 1.1 leaves open after an exit. Its `kill` would free them, but also signals a pid that is now free. */
interface Internals {
  _agent: { inSocket: Writable; _conoutSocketWorker: { dispose(): void } };
}

/** Runs a command on a ConPTY. It is never paused, since node-pty drops what is unread a second after the exit. */
export function openWindowsTerminal({ line, size, appFiles, onExit }: TerminalRequest): Terminal {
  const { spawn } = loadNodePty(appFiles, (require) => require('./index.js') as typeof NodePty);
  const { cwd, env, windowsVerbatimArguments } = line.options;
  const args = windowsVerbatimArguments ? line.args.join(' ') : line.args;
  const pty = spawn(line.file, args, { cwd, env, cols: size.columns, rows: size.rows });
  const { inSocket, _conoutSocketWorker: worker } = (pty as unknown as Internals)._agent;
  inSocket.on('error', () => {});

  const output = Object.assign(new Readable({ read() {} }), { unref: (): Readable => output });
  pty.onData((text) => output.push(text));
  pty.onExit(({ exitCode }) => {
    inSocket.destroy();
    worker.dispose();
    output.push(null);
    onExit({ exitCode: exitCode ?? 1, signal: null });
  });

  return {
    pid: pty.pid,
    input: new Writable({
      write: (bytes: Buffer, _encoding, done) => void inSocket.write(bytes, done),
      final: (done) => void inSocket.write(END_OF_INPUT, done),
    }),
    output,
    resize({ columns, rows }) {
      try {
        pty.resize(columns, rows);
      } catch {
        // The process has exited, which node-pty reports a second later.
      }
    },
  };
}
