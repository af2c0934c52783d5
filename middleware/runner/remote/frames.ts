// A frame is a mark, the lengths of its two parts, one message as JSON, and the bytes that the message held. V8's own
// format would do only between two Nodes of like age.
import type { Writable } from 'node:stream';
import { excerpt } from '../../../common/errors.js';

const MARK = 0xc3d0_0001;
const HEADER_LENGTH = 12;

/** What stands in the JSON for the one run of bytes that a message may hold. */
const BYTES = '\0bytes';

/** Each message has a frame of its own, so that on a slow link the far end hears something often. */
export function writeFrames(stream: Writable, messages: readonly unknown[]): void {
  stream.cork();
  for (const message of messages) stream.write(encode(message));
  stream.uncork();
}

function encode(message: unknown): Buffer {
  let bytes: Uint8Array = new Uint8Array();
  // Not a replacer, which would see a Buffer only after `toJSON` had made an array of it.
  const takeBytes = (value: unknown): unknown => {
    if (typeof value !== 'object' || value === null || Array.isArray(value)) return value;
    if (!ArrayBuffer.isView(value))
      return Object.fromEntries(Object.entries(value).map(([name, field]) => [name, takeBytes(field)]));
    bytes = value as Uint8Array;
    return BYTES;
  };
  const json = Buffer.from(JSON.stringify(takeBytes(message)));
  const header = Buffer.allocUnsafe(HEADER_LENGTH);
  header.writeUInt32BE(MARK, 0);
  header.writeUInt32BE(json.length, 4);
  header.writeUInt32BE(bytes.length, 8);
  return Buffer.concat([header, json, bytes]);
}

/** Turns the chunks of a stream back into messages. */
export class FrameReader {
  #chunks: Buffer[] = [];
  #length = 0;
  #needed = HEADER_LENGTH;

  /** Gives the messages that this chunk completes. Throws if something else has written to the stream. */
  read(chunk: Buffer): unknown[] {
    this.#chunks.push(chunk);
    this.#length += chunk.length;
    if (this.#length < this.#needed) return [];

    const messages: unknown[] = [];
    let rest = Buffer.concat(this.#chunks);
    while (rest.length >= (this.#needed = lengthOfFrame(rest))) {
      messages.push(decode(rest.subarray(0, this.#needed)));
      rest = rest.subarray(this.#needed);
    }
    this.#chunks = [rest];
    this.#length = rest.length;
    return messages;
  }
}

/** As far as it can be known from what has come. */
function lengthOfFrame(start: Buffer): number {
  if (start.length < HEADER_LENGTH) return HEADER_LENGTH;
  if (start.readUInt32BE(0) !== MARK)
    throw new Error(`something else wrote to it: ${JSON.stringify(excerpt(start.toString('utf8', 0, 200), 40))}`);
  return HEADER_LENGTH + start.readUInt32BE(4) + start.readUInt32BE(8);
}

function decode(frame: Buffer): unknown {
  const end = HEADER_LENGTH + frame.readUInt32BE(4);
  const putBytes = (name: string, value: unknown): unknown =>
    value === BYTES && (name === 'bytes' || name === 'value') ? frame.subarray(end) : value;
  return JSON.parse(frame.toString('utf8', HEADER_LENGTH, end), putBytes);
}
