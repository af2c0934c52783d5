import { CmduxError, type ErrorCode } from '../../common/errors.js';

/** In characters, typed or resolved. */
export const MAX_COMMAND_LENGTH = 2 ** 20;
export const MAX_STAGES = 256;
export const MAX_MAPPINGS = 100_000;
export const MAX_DEPTH = 32;

/** Leaves the resolver from any depth. Its entry points turn this into an outcome. */
export function fail(message: string, code: ErrorCode = 'BAD_INPUT'): never {
  throw new CmduxError({ code, message });
}

export function limitSize(size: number): void {
  if (size > MAX_COMMAND_LENGTH) fail('The command is over 1 MB. Pass large data as input or in a file.', 'LIMIT');
}

/** Collects words one by one, so that an expansion stops as soon as it is too long. */
export function collect<Word extends { text: string }>(words: Iterable<Word>): Word[] {
  const collected: Word[] = [];
  let size = -1;
  for (const word of words) {
    limitSize((size += word.text.length + 1));
    collected.push(word);
  }
  return collected;
}
