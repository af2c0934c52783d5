import { checkMappings, type Mapping } from '../../reducers/mapper/mapping.js';
import { badInput, CmduxError, excerpt } from '../../common/errors.js';

/** What an import gives: valid mappings, and all that the user should know about the rest. */
export interface Imported {
  mappings: Mapping[];
  notes: Note[];
}

export interface Note {
  line?: number;
  message: string;
}

/** Gives up on one alias. The reason continues "x is left out: it …". */
export function leaveOut(reason: string): never {
  throw badInput(reason);
}

export function leftOut(name: string, reason: string): string {
  return `"${excerpt(name)}" is left out: it ${reason}`;
}

/** Converts one alias. If it cannot be converted, `say` hears why, and the others go on. */
export function tryAlias(name: string, convert: () => Mapping, say: (message: string) => void): Mapping[] {
  try {
    const checked = checkMappings(convert());
    if (!checked.ok) leaveOut(`makes no valid mapping: ${checked.error.message.replace('mappings[0].', 'its ')}`);
    return checked.mappings;
  } catch (thrown) {
    if (!(thrown instanceof CmduxError) || thrown.code !== 'BAD_INPUT') throw thrown;
    say(leftOut(name, thrown.message));
    return [];
  }
}
