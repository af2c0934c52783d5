import { Duplex, pipeline, Readable } from 'node:stream';
import { StringDecoder } from 'node:string_decoder';
import { badInput } from '../../common/errors.js';
import { LineSplitter } from '../../common/text/line-splitter.js';
import { isBytes } from '../../common/validation/kinds.js';
import type { Transform } from '../live/live-options.js';
import { isNodeReadable } from '../live/node-streams.js';
import type { Decoder } from './output/decoder.js';

type Bytes = AsyncIterable<Uint8Array>;
type Yielded = Iterable<unknown> | AsyncIterable<unknown>;

interface Generators {
  transform: (chunk: never) => Yielded;
  final?: () => Yielded;
  binary?: boolean;
  preserveNewlines?: boolean;
}

/**
 * Chains transforms over a stream. The first that takes lines reads them with `decoder`, and what it yields is UTF-8
 * from there on; `decoded` says whether that happened.
 */
export function applyTransforms(
  source: Bytes,
  transforms: readonly Transform[],
  { decoder, binary = false }: { decoder?: Decoder; binary?: boolean } = {},
): { bytes: Bytes; decoded: boolean } {
  let bytes = source;
  let decoded = false;
  for (const given of transforms) {
    const step = typeof given === 'function' || 'readable' in given ? { transform: given } : given;
    if (typeof step.transform !== 'function') {
      bytes = throughDuplex(bytes, isNodeReadable(step.transform) ? step.transform : Duplex.fromWeb(step.transform));
    } else if (binary || (step as Generators).binary) {
      bytes = throughGenerators(bytes, step as Generators, '');
    } else {
      const { preserveNewlines = false } = step as Generators;
      const lines = linesOf(bytes, decoded || !decoder ? new StringDecoder() : decoder, preserveNewlines);
      bytes = throughGenerators(lines, step as Generators, preserveNewlines ? '' : '\n');
      decoded = true;
    }
  }
  return { bytes, decoded };
}

export function toBytes(chunk: unknown): Uint8Array {
  if (typeof chunk === 'string') return Buffer.from(chunk);
  if (isBytes(chunk)) return chunk;
  throw badInput(`A stream or transform gave a value of type ${typeof chunk}, where text or bytes belong.`);
}

function throughDuplex(source: Bytes, duplex: Duplex): Bytes {
  // An error on either side reaches the reader through the duplex.
  pipeline(Readable.from(source, { highWaterMark: 1 }), duplex, () => {});
  return throughGenerators(duplex, { transform: (chunk) => [chunk] }, '');
}

async function* throughGenerators(source: AsyncIterable<unknown>, step: Generators, newline: string): Bytes {
  const finish = (chunk: unknown): Uint8Array =>
    toBytes(typeof chunk === 'string' && !chunk.endsWith(newline) ? chunk + newline : chunk);
  for await (const item of source) {
    const yielded = step.transform(item as never);
    if (typeof yielded !== 'object') throw badInput('A transform must be a generator: write `function*` and `yield`.');
    for await (const chunk of yielded) yield finish(chunk);
  }
  for await (const chunk of step.final?.() ?? []) yield finish(chunk);
}

async function* linesOf(source: Bytes, decoder: Decoder, keepNewlines: boolean): AsyncGenerator<string> {
  const splitter = new LineSplitter(keepNewlines);
  for await (const bytes of source) yield* splitter.split(decoder.write(bytes));
  yield* splitter.split(decoder.end());
  yield* splitter.flush();
}
