import type { Mapping } from '../../../reducers/mapper/mapping.js';
import { resolveCommand, type Command } from '../../../reducers/mapper/resolve.js';
import { readMap, type CommandHelp } from '../../packs/map-file.js';
import { packsHome } from '../../packs/places.js';
import { findPack, folderOf, readPacks } from '../../packs/saved/pack-list.js';
import { oneLine } from '../../renderers/text.js';
import { columns, print } from '../print.js';

const UNLISTED: CommandHelp = { usage: '[words...]', summary: "The pack's map does not describe it.", args: [] };

/** Prints the help of a pack's command that has `--help` before any `--`, and says whether it did. No pack code runs. */
export function printPackHelp(command: Command, mappings: Mapping[]): boolean {
  const resolved = resolveCommand(mappings, command);
  if (!resolved.ok || resolved.stages.length > 1) return false;
  const [, home, alias, ...words] = resolved.stages[0]!.argv;
  const isPack = resolved.stages[0]!.run?.node && home === packsHome() && alias;
  if (!isPack || words.find((word) => word === '--help' || word === '--') !== '--help') return false;
  print({}, undefined, describeCommand(home, alias));
  return true;
}

function describeCommand(home: string, alias: string): string[] {
  const [namespace = '', ...path] = alias.split('/');
  const name = path.join('/');
  const { help, commands } = readMap(folderOf(home, findPack(readPacks(home), namespace)));
  const { usage, summary, args } = help.get(name) ?? UNLISTED;
  const below = [...commands].flatMap(([each, text]) =>
    each.startsWith(`${name}/`) ? [[`${namespace}/${each}`, text]] : [],
  );
  return [
    oneLine(`Usage: cmdux ${alias} ${usage}`).trimEnd(),
    ...(summary ? ['', oneLine(summary)] : []),
    ...section('Arguments:', args),
    ...section('Commands:', below),
  ];
}

function section(heading: string, rows: string[][]): string[] {
  const lines = columns(rows.map((row) => row.map(oneLine))).map((line) => `  ${line}`);
  return lines.length > 0 ? ['', heading, ...lines] : [];
}
