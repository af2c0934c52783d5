import { resolve } from 'node:path';
import type { Mapping } from '../../../reducers/mapper/mapping.js';
import { userConfigFile } from '../../config/find.js';
import type { Note } from '../../import/imported.js';
import { addToConfig } from '../../import/write/add-to-config.js';
import type { Merged } from '../../import/write/merge.js';
import { spelledOut } from '../../renderers/text.js';
import { warn } from '../exit.js';
import { print } from '../print.js';

export interface ImportFlags {
  write?: string | true;
}

/** The config that `--write` means, if it was given. */
export function targetOf({ write }: ImportFlags): string | undefined {
  if (write === undefined) return undefined;
  return write === true ? userConfigFile() : resolve(write);
}

/** Prints the mappings, or adds them to the config. */
export async function deliver(mappings: Mapping[], target: string | undefined): Promise<void> {
  if (!target) return print({ json: true }, mappings, []);
  reportWritten(await addToConfig(target, mappings), target, ['alias', 'aliases']);
}

export function reportWritten(
  { added, kept }: Omit<Merged, 'text'>,
  target: string,
  [one, many]: [string, string],
): void {
  for (const name of kept) warn(spelledOut(`"${name}" is in the config already, and stays as it is.`));
  print({}, null, [`Added ${added.length} ${added.length === 1 ? one : many} to ${target}.`]);
}

export function report(notes: Note[], source: string): void {
  for (const { line, message } of notes) warn(spelledOut(`${source}${line ? `:${line}` : ''}: ${message}`));
}
