import type { Command } from 'commander';
import { oneLine } from '../../renderers/text.js';
import { yieldsToAlias } from '../built-ins.js';
import { catalogue, type Item } from '../config/catalogue.js';
import { print } from '../print.js';
import { checkProjectTrust } from '../trust/project-trust.js';
import { isPlainName, loadQuietly } from './names.js';

export type Candidate = [word: string, description: string | undefined];

/** Prints what the last word, which may be empty, could become. */
export async function complete(words: string[], program: Command): Promise<void> {
  const typed = words.at(-1) ?? '';
  const items = catalogue(await loadQuietly(checkProjectTrust()));
  const found = await candidates(words.slice(0, -1), typed, program, items);
  const lines = found.filter(([word]) => word.startsWith(typed) && isPlainName(word));
  print(
    {},
    undefined,
    lines.map(([word, description = '']) => `${word}\t${oneLine(description)}`),
  );
}

async function candidates(before: string[], typed: string, command: Command, items: Item[]): Promise<Candidate[]> {
  if (!command.parent && before[0] === '--builtin') return candidates(before.slice(1), typed, command, []);
  const isReplaced = (builtIn: string): boolean =>
    !command.parent && yieldsToAlias(builtIn) && items.some(({ kind, name }) => kind === 'alias' && name === builtIn);
  const builtIns = command
    .createHelp()
    .visibleCommands(command)
    .filter((each) => !isReplaced(each.name()));
  const inner = builtIns.find((each) => each.name() === before[0]);
  if (inner) return candidates(before.slice(1), typed, inner, items);

  // Our options end where a command's own words begin.
  const start = before.findIndex((word, at) => !word.startsWith('-') && !takesValue(command, before[at - 1]));
  const words = start < 0 ? [] : before.slice(start);
  const takesWords = ['cmdux', 'run', 'map'].includes(command.name());
  if (takesWords && words.length > 0) return aliasesAfter(words, items);
  // What follows the names of lists and `--` is for the lists.
  if (words.includes('--')) return [];
  const option = takesValue(command, before.at(-1));
  if (option) return (option.argChoices ?? []).map((choice) => [choice, undefined]);
  if (typed.startsWith('-')) return command.options.map(({ long = '', description }) => [long, description]);
  const [argument] = command.registeredArguments;
  if (words.length > 0 && !argument?.variadic) return [];
  if (argument?.name() === 'id') return (await import('./recorded-ids.js')).recordedIds();
  return [
    ...builtIns.map((each): Candidate => [each.name(), each.description()]),
    ...(argument?.argChoices ?? []).map((choice): Candidate => [choice, undefined]),
    ...(takesWords ? aliasesAfter([], items) : []),
    ...items.flatMap(({ kind, name, description }): Candidate[] =>
      kind === 'tasks' && ['cmdux', 'tasks'].includes(command.name()) ? [[name, description]] : [],
    ),
  ];
}

function takesValue({ options }: Command, word: string | undefined): Command['options'][number] | undefined {
  return word === undefined
    ? undefined
    : options.find(({ long, short, required }) => required && (word === long || word === short));
}

function aliasesAfter(words: string[], items: Item[]): Candidate[] {
  return items.flatMap(({ kind, name, command, description }): Candidate[] => {
    const path = name.split(' ');
    return kind !== 'tasks' && path.slice(0, -1).join(' ') === words.join(' ')
      ? [[path.at(-1)!, description ?? command]]
      : [];
  });
}
