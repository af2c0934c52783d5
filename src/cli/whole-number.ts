import { badInput } from '../../common/errors.js';

/** The value of a flag that takes a whole number, if the flag was given. */
export function readWholeNumber(flag: string, text: string | undefined): number | undefined {
  if (text === undefined) return undefined;
  if (!/^\d+$/.test(text)) throw badInput(`${flag} takes a whole number, not "${text}".`);
  return Number(text);
}
