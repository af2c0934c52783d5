import { StringDecoder } from 'node:string_decoder';
import { badInput } from '../../../common/errors.js';

/** Holds back the start of a character until the rest of it comes. */
export interface Decoder {
  write(bytes: Uint8Array): string;
  end(): string;
}

/** Encodings that spell bytes out, and are no character set. */
export function isBinary(encoding: string | undefined): boolean {
  return encoding === 'buffer' || encoding === 'hex' || encoding === 'base64' || encoding === 'base64url';
}

/** Gives a function that makes a decoder for each stream. Under `buffer`, whatever is shown as text is read as UTF-8. */
export async function loadDecoder(encoding = 'utf8'): Promise<() => Decoder> {
  if (encoding === 'buffer') return () => new StringDecoder();
  if (Buffer.isEncoding(encoding)) return () => new StringDecoder(encoding);
  // TextDecoder lacks the DOS code pages that Windows consoles use.
  const { default: iconv } = await import('iconv-lite');
  if (!iconv.encodingExists(encoding)) {
    throw badInput(`options.encoding "${String(encoding)}" is not known. Use utf8, buffer, or a name such as cp850.`);
  }
  return () => {
    const decoder = iconv.getDecoder(encoding);
    return { write: (bytes) => decoder.write(Buffer.from(bytes)), end: () => decoder.end() ?? '' };
  };
}
