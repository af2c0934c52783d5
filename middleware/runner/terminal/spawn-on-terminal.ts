import { EventEmitter } from 'node:events';
import type { TerminalSize } from '../../../reducers/options/terminal.js';
import type { CommandLine } from '../local/command-line.js';
import type { Child, Spawn } from '../local/spawn-stages.js';
import { sendSignal } from '../tree/process-tree.js';
import { isWindows } from '../tree/windows.js';
import { openPosixTerminal } from './posix-terminal.js';
import type { Terminal, TerminalRequest } from './terminal.js';
import { openWindowsTerminal } from './windows-terminal.js';

/** Starts a process on a pseudo-terminal. The rest of the runner follows and stops it as it does any child. */
export function spawnOnTerminal(size: TerminalSize, appFiles: string[]): Spawn {
  return (file, args, options) => {
    const line = { file, args, options } as CommandLine;
    return { child: new TerminalChild({ line, size, appFiles }) as unknown as Child };
  };
}

/** As much of a `ChildProcess` as the runner uses on a job with one stage and no message channel. */
class TerminalChild extends EventEmitter {
  readonly pid: number;
  readonly stdin: Terminal['input'];
  readonly stdout: Terminal['output'];
  readonly stderr = null;
  exitCode: number | null = null;
  signalCode: string | null = null;
  readonly #terminal: Terminal;
  #hasExited = false;

  constructor(request: Omit<TerminalRequest, 'onExit'>) {
    super();
    this.#terminal = (isWindows ? openWindowsTerminal : openPosixTerminal)({
      ...request,
      onExit: ({ exitCode, signal }) => {
        this.#hasExited = true;
        this.exitCode = exitCode;
        this.signalCode = signal;
        this.emit('exit');
        this.emit('close');
      },
    });
    this.pid = this.#terminal.pid;
    this.stdin = this.#terminal.input;
    this.stdout = this.#terminal.output;
  }

  resize(size: TerminalSize): void {
    if (!this.#hasExited) this.#terminal.resize(size);
  }

  kill(signal: string | number): void {
    if (!this.#hasExited) sendSignal(this.pid, signal);
  }

  /** node-pty waits for the process on a thread, which cannot be told to let the host go. */
  unref(): void {}
}
