/// <reference lib="es2024.arraybuffer" />
/// <reference lib="es2024.string" />
import { lastCharacters } from '../../reducers/runs/tail.js';
import { Fifo } from '../async/fifo.js';

/** Text is packed in blocks of about this many characters. Shorter output stays as it came. */
const BLOCK_LENGTH = 2 ** 20;

/**
 * Text outside the JavaScript heap. The garbage collector lets a heap of long-lived strings grow to several times what
 * it holds, but a resizable buffer gives its memory back as soon as it is told to.
 */
interface Block {
  memory: ArrayBuffer;
  encoding: 'utf8' | 'utf16le';
  length: number;
}

/** The last `limit` characters of a stream. */
export class KeptText {
  readonly #limit: number;
  #segments = new Fifo<Block | string>();
  #unpacked = '';
  #length = 0;

  constructor(limit: number) {
    this.#limit = limit;
  }

  add(text: string): void {
    this.#unpacked += text;
    this.#length += text.length;
    if (this.#unpacked.length < BLOCK_LENGTH) return;
    this.#segments.push(pack(this.#unpacked));
    this.#unpacked = '';
    for (
      let oldest = this.#segments.at(0);
      oldest && this.#length - oldest.length >= this.#limit;
      oldest = this.#segments.at(0)
    ) {
      this.#length -= oldest.length;
      this.#segments.shift();
      if (typeof oldest !== 'string') oldest.memory.resize(0);
    }
  }

  /**
   * The text, and apart from it any final newline. The parts are joined with `+`, which copies nothing until someone
   * reads the result, and only the last part is looked at here.
   */
  read(): { body: string; newline: string } {
    const parts = [...this.#segments.toArray().map(unpack), this.#unpacked];
    for (let index = 0; this.#length > this.#limit; index++) {
      const part = parts[index]!;
      parts[index] = lastCharacters(part, Math.max(0, part.length - (this.#length - this.#limit)));
      this.#length -= part.length - parts[index]!.length;
    }
    let last = parts.pop()!;
    while (last.length < 2 && parts.length > 0) last = parts.pop()! + last;
    const newline = last.endsWith('\r\n') ? '\r\n' : last.endsWith('\n') ? '\n' : '';
    const body = parts.reduce((text, part) => text + part, '') + last.slice(0, last.length - newline.length);

    // The result and this object now share one string.
    this.#segments = new Fifo();
    this.#segments.push(body);
    this.#unpacked = newline;
    return { body, newline };
  }
}

function pack(text: string): Block {
  const isCompact = Buffer.byteLength(text) <= 2 * text.length && text.isWellFormed();
  const encoding = isCompact ? 'utf8' : 'utf16le';
  const size = Buffer.byteLength(text, encoding);
  const memory = new ArrayBuffer(size, { maxByteLength: size });
  Buffer.from(memory, 0, size).write(text, encoding);
  return { memory, encoding, length: text.length };
}

function unpack(segment: Block | string): string {
  if (typeof segment === 'string') return segment;
  const text = Buffer.from(segment.memory, 0, segment.memory.byteLength).toString(segment.encoding);
  segment.memory.resize(0);
  return text;
}
