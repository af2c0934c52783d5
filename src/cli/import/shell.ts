import { createReadStream, statSync } from 'node:fs';
import which from 'which';
import { badInput } from '../../../common/errors.js';
import { importShellAliases } from '../../import/shell/import-shell.js';
import { readSource } from '../../import/shell/read-source.js';
import { warn } from '../exit.js';
import { deliver, report, targetOf, type ImportFlags } from './deliver.js';

export async function importShell(path: string | undefined, flags: ImportFlags): Promise<void> {
  const file = path === '-' ? undefined : path;
  if (!file && process.stdin.isTTY) {
    throw badInput('Name an rc file, before any --write, or pipe your aliases in: alias | cmdux import shell');
  }
  const name = file ?? 'stdin';
  const text = await readSource(file ? createReadStream(file) : process.stdin, name);
  const found = new Map<string, boolean>();
  const isInstalled = (program: string): boolean => {
    if (!found.has(program)) found.set(program, which.sync(program, { nothrow: true }) !== null);
    return found.get(program)!;
  };
  // A path from `<(alias)` names a pipe, so it is treated as piped input.
  const { mappings, notes } = importShellAliases(text, {
    file: file && statSync(file).isFile() ? file : undefined,
    isInstalled,
  });
  report(notes, name);
  if (mappings.length === 0)
    warn(`${name} has no alias to import.${file ? ' If it is the output of `alias`, pipe it in.' : ''}`);
  await deliver(mappings, targetOf(flags));
}
