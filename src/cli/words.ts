import { existsSync } from 'node:fs';
import type { Command } from '../../reducers/mapper/resolve.js';

/** The shell has split the words already. One argument with spaces is a line, so that it can be a pipeline. */
export function commandOf(words: string[]): Command {
  const [only, ...more] = words;
  return only && more.length === 0 && /\s/.test(only) && !existsSync(only) ? only : words;
}
