import { writeSync } from 'node:fs';
import { Writable } from 'node:stream';
import { codeOf } from '../../../common/errors.js';
import { setRealTimeout } from '../../async/real-timers.js';

const CTRL_D = 0x04;
const LINE_ENDS = new Set([0x0a, 0x0d, CTRL_D]);
const MAX_RETRY_DELAY_MS = 50;

type Done = (error?: Error) => void;

/** Types into a pseudo-terminal. Node's own streams would block the host while the terminal's buffer is full. */
export class TerminalInput extends Writable {
  #isMidLine = false;
  #cancelRetry?: () => void;

  constructor(
    private readonly fd: number,
    private readonly isOpen: () => boolean,
  ) {
    super();
  }

  override _write(bytes: Buffer, _encoding: string, done: Done): void {
    if (bytes.length > 0) this.#isMidLine = !LINE_ENDS.has(bytes.at(-1)!);
    this.#type(bytes, done);
  }

  /** In the middle of a line, the first Ctrl-D only hands that line over. */
  override _final(done: Done): void {
    this.#type(Buffer.alloc(this.#isMidLine ? 2 : 1, CTRL_D), done);
  }

  override _destroy(error: Error | null, done: (error: Error | null) => void): void {
    this.#cancelRetry?.();
    done(error);
  }

  #type(bytes: Buffer, done: Done, delay = 1): void {
    this.#cancelRetry = undefined;
    if (!this.isOpen()) return done(new Error('The terminal has closed.'));
    let written = 0;
    try {
      while (written < bytes.length) written += writeSync(this.fd, bytes, written);
    } catch (error) {
      if (codeOf(error) !== 'EAGAIN') return done(error as Error);
      // Node cannot tell us when there is room again.
      const wait = written > 0 ? 1 : Math.min(delay * 2, MAX_RETRY_DELAY_MS);
      const cancel = setRealTimeout(() => this.#type(bytes.subarray(written), done, wait), wait);
      this.#cancelRetry = () => {
        cancel();
        done(new Error('The command has ended.'));
      };
      return;
    }
    done();
  }
}
