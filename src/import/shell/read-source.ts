import { fail } from '../../../reducers/mapper/limits.js';
import { badInput, CmduxError, messageOf } from '../../../common/errors.js';
import { decodeText } from '../../../middleware/text/decode.js';

const MAX_SOURCE_BYTES = 2 ** 21;

/** Reads a file or a pipe to its end. Bytes that are not UTF-8 become U+FFFD, so an old comment spoils nothing. */
export async function readSource(stream: AsyncIterable<Buffer>, name: string): Promise<string> {
  const chunks: Buffer[] = [];
  let size = 0;
  try {
    for await (const chunk of stream) {
      if ((size += chunk.length) > MAX_SOURCE_BYTES) fail(`${name} is over 2 MB. Import it in parts.`, 'LIMIT');
      chunks.push(chunk);
    }
  } catch (thrown) {
    throw thrown instanceof CmduxError ? thrown : badInput(`${name} cannot be read: ${messageOf(thrown)}`);
  }
  const bytes = Buffer.concat(chunks);
  const isWide = bytes.includes(0);
  return decodeText(isWide ? bytes : Buffer.from(bytes.toString()), name);
}
