import type { Readable, Writable } from 'node:stream';
import type { TerminalSize } from '../../../reducers/options/terminal.js';
import type { Exit } from '../../../reducers/runs/run.js';
import type { CommandLine } from '../local/command-line.js';

/** A process on a pseudo-terminal, and our side of that terminal. */
export interface Terminal {
  pid: number;
  input: Writable;
  /** It ends once no process has the terminal open. `unref` stops it from keeping the host alive. */
  output: Readable & { unref(): Readable };
  resize(size: TerminalSize): void;
}

export interface TerminalRequest {
  line: CommandLine;
  size: TerminalSize;
  /** See `findAppFiles`. */
  appFiles: string[];
  onExit: (exit: Exit) => void;
}
