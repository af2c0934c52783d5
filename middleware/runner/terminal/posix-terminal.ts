import { signalName } from '../signals.js';
import { checkStartable } from './check-startable.js';
import { loadNodePty } from './node-pty.js';
import { TerminalInput } from './terminal-input.js';
import { TerminalOutput } from './terminal-output.js';
import type { Terminal, TerminalRequest } from './terminal.js';

/** The native part of node-pty 1.1. */
interface Binding {
  fork(
    file: string,
    args: string[],
    env: string[],
    cwd: string,
    columns: number,
    rows: number,
    uid: number,
    gid: number,
    isUtf8: boolean,
    spawnHelper: string,
    onExit: (exitCode: number, signal: number) => void,
  ): { pid: number; fd: number; pty: string };
  resize(fd: number, columns: number, rows: number): void;
}

const SAME_ID = -1;

/**
 * Uses node-pty's native part alone. The class around it drops unread output 200 ms after an exit, and blocks the whole
 * host on a write that the command does not read.
 */
export function openPosixTerminal({ line, size, appFiles, onExit }: TerminalRequest): Terminal {
  const { binding, spawnHelper } = loadNodePty(appFiles, loadBinding);
  checkStartable(line);
  const { cwd, env } = line.options;
  const variables = Object.entries(env).map(([name, value]) => `${name}=${value}`);
  const { pid, fd, pty } = binding.fork(
    line.file,
    line.args,
    variables,
    cwd,
    size.columns,
    size.rows,
    SAME_ID,
    SAME_ID,
    true,
    spawnHelper,
    (exitCode, signal) => {
      onExit(signal ? { exitCode: null, signal: signalName(signal) } : { exitCode, signal: null });
      output.finish();
    },
  );
  const output = new TerminalOutput(fd, pty);
  // Once the descriptor is closed, its number may be another file's.
  const input = new TerminalInput(fd, () => output.isOpen);
  return {
    pid,
    input,
    output,
    resize: ({ columns, rows }) => void (output.isOpen && binding.resize(fd, columns, rows)),
  };
}

function loadBinding(require: NodeJS.Require): { binding: Binding; spawnHelper: string } {
  const { requireBinary } = require('./requireBinary.js') as { requireBinary: (file: string) => Binding };
  const binding = requireBinary('pty.node');
  if (process.platform !== 'darwin') return { binding, spawnHelper: '' };
  // macOS starts the command through this program, which cannot run from inside Electron's archive.
  const packed = require.resolve(`@lydell/node-pty-darwin-${process.arch}/spawn-helper`);
  return { binding, spawnHelper: packed.replace(/\.asar(?=\/)/, '.asar.unpacked') };
}
