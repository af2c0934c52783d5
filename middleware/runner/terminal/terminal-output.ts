import { closeSync, constants, openSync, readSync } from 'node:fs';
import type { SocketConstructorOpts } from 'node:net';
import { Readable } from 'node:stream';
import { ReadStream } from 'node:tty';
import { codeOf } from '../../../common/errors.js';

const READ_BYTES = 64 * 1024;
/** Far more than a terminal holds. Only a daemon that never stops printing reaches it. */
const MAX_REST_BYTES = 1024 * 1024;

/**
 * All that is printed on a pseudo-terminal.
 *
 * When the last process closes the slave side, libuv reports the end at its next short read, though more may be waiting.
 * So we hold the slave open while the command runs, and read what is left ourselves.
 */
export class TerminalOutput extends Readable {
  readonly #fd: number;
  readonly #buffer = Buffer.allocUnsafe(READ_BYTES);
  readonly #master: ReadStream;
  #slave?: number;

  constructor(fd: number, slavePath: string) {
    super();
    this.#fd = fd;
    this.#slave = openSlave(slavePath);
    // With `onread` the stream keeps nothing back, so our own reads cannot overtake it.
    const onread = { buffer: this.#buffer, callback: (length: number) => this.#pass(length) };
    this.#master = new ReadStream(fd, { allowHalfOpen: true, onread } as SocketConstructorOpts);
    this.#master.on('end', () => {
      this.#readRest();
      this.#close();
    });
    this.#master.on('error', (error) => (codeOf(error) === 'EIO' ? this.#close() : this.destroy(error)));
  }

  get isOpen(): boolean {
    return !this.#master.destroyed;
  }

  /** The command has exited. The output ends now, unless a process that it left behind still has the terminal. */
  finish(): void {
    this.#releaseSlave();
    if (this.#readRest() === 'ended') this.#close();
  }

  unref(): this {
    this.#master.unref();
    return this;
  }

  override _read(): void {
    this.#master.resume();
  }

  override _destroy(error: Error | null, done: (error: Error | null) => void): void {
    this.#releaseSlave();
    this.#master.destroy();
    done(error);
  }

  #pass(length: number): boolean {
    return this.push(Buffer.from(this.#buffer.subarray(0, length)));
  }

  #readRest(): 'ended' | 'open' {
    try {
      for (let total = 0; total < MAX_REST_BYTES;) {
        const length = this.isOpen ? readSync(this.#fd, this.#buffer) : 0;
        if (length === 0) return 'ended';
        this.#pass(length);
        total += length;
      }
      return 'open';
    } catch (error) {
      // Linux says EIO once the slave side is closed and nothing is left.
      return codeOf(error) === 'EAGAIN' ? 'open' : 'ended';
    }
  }

  #close(): void {
    this.#master.destroy();
    this.push(null);
  }

  #releaseSlave(): void {
    if (this.#slave !== undefined) closeSync(this.#slave);
    this.#slave = undefined;
  }
}

/** The command has started by now, so a failure must not throw. Without the slave, the rest is read at the early end. */
function openSlave(path: string): number | undefined {
  try {
    return openSync(path, constants.O_RDWR | constants.O_NOCTTY | constants.O_NONBLOCK);
  } catch {
    return undefined;
  }
}
