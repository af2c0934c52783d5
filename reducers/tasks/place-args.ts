import { badInput, excerpt } from '../../common/errors.js';
import { isCmd } from '../../common/text/cmd-syntax.js';
import { escapeSingleQuotes, quoteWord } from '../mapper/quote.js';
import type { Command } from '../mapper/resolve.js';
import { placeInCmd } from '../mapper/shell/cmd.js';
import { POSIX_SHELL } from '../mapper/shell/expand-shell.js';
import { mark, type Placed } from '../mapper/shell/marks.js';
import { isPowerShell, placeInPowerShell } from '../mapper/shell/powershell.js';
import { scanSource } from '../mapper/shell/scan.js';
import { splitPipeline, type Token } from '../mapper/words.js';

const ARGS = '%args%';
const AS_PROGRAM = 'where the name of a program goes';

/** A command with its arguments in place, and the variables that it needs for them. */
export interface PlacedCommand {
  command: Command;
  env?: Record<string, string>;
}

export function hasArgsPlace(command: unknown): boolean {
  return [command].flat().some((text) => typeof text === 'string' && text.includes(ARGS));
}

export function withArgsPlace(command: Command): Command {
  if (hasArgsPlace(command)) return command;
  // A YAML block ends in a line break, after which the words would be a command of their own.
  return typeof command === 'string' ? `${command.trimEnd()} ${ARGS}` : [...command, ARGS];
}

/**
 * Puts words where `%args%` stands, as data. They are written out, and not passed as parameters, so that the policy,
 * a mapping's hold and whoever approves the command all see what will run. Throws `BAD_INPUT` where that is not safe.
 */
export function placeArgs(command: Command, args: readonly string[], shell: string | undefined): PlacedCommand {
  if (!hasArgsPlace(command)) return { command };
  if (typeof command !== 'string') {
    if (hasArgsPlace(command[0])) refuse(command.join(' '), AS_PROGRAM);
    return { command: placeInWords(command, args) };
  }
  if (shell !== undefined) return placeInSource(command, args, shell);
  const stages = splitPipeline(command).map((tokens) => {
    const program = tokens.findIndex(({ assigns }) => !assigns);
    if (hasArgsPlace(tokens[program]?.text)) refuse(command, AS_PROGRAM);
    return tokens.flatMap((token, index) => writeToken(token, args, index, program)).join(' ');
  });
  return { command: stages.join(' | ') };
}

/** By itself `%args%` gives each word. Inside a longer word it gives them all, with spaces between. */
export function placeInWords(words: readonly string[], args: readonly string[]): string[] {
  return words.flatMap((word) => (word === ARGS ? args : word.split(ARGS).join(args.join(' '))));
}

function writeToken({ text }: Token, args: readonly string[], index: number, program: number): string[] {
  return placeInWords([text], args).map((word) =>
    index < program ? word.replace(/(?<==).*/s, (value) => quoteWord(value)) : quoteWord(word, index === program),
  );
}

function placeInSource(text: string, args: readonly string[], shell: string): PlacedCommand {
  const marked = text.split(ARGS).join(args.map((_, index) => mark(index + 1)).join(' '));
  if (args.length === 0) return { command: marked.trimEnd() };
  const { source, env, hazard, unsafe } = placeMarks(marked, [...args], shell);
  if (hazard) refuse(text, hazard);
  if (unsafe) throw badInput(`Cannot pass ${unsafe} safely through ${shell}. Remove it, or use \`run\` without shell.`);
  return { command: source, ...(env && { env }) };
}

function placeMarks(marked: string, args: string[], shell: string): Placed {
  if (isCmd(shell)) return placeInCmd(marked, args);
  if (isPowerShell(shell)) return placeInPowerShell(marked, args);
  if (!POSIX_SHELL.test(shell)) return { source: '', unsafe: 'arguments' };

  let hazard: string | undefined;
  const scan = scanSource(marked, shell, (position, stack, next) => {
    // Shells differ on quotes in `${…}`, backticks end inside quotes, and a substitution's end is hard to be sure of.
    if (stack.some(({ closer, isGroup }) => !isGroup && /^[`)}]$/.test(closer))) hazard = 'in a substitution';
    const { kind, word, name } = stack.at(-1)!;
    if (stack.some((frame) => frame.name === 'eval' || frame.name === 'trap')) hazard = 'where they become source';
    const text = args[Number(position) - 1]!;
    const quoted = `'${escapeSingleQuotes(text)}'`;
    if (kind !== 'commands') return kind.at(-1)! + quoted + kind;
    // A plain word needs quotes only where it touches other text, as the 2 of `2>` would.
    return name && !word && /^\s?$/.test(next) ? quoteWord(text, true) : quoted;
  });
  return { ...scan, hazard: scan.hazard ?? hazard };
}

function refuse(command: string, place: string): never {
  throw badInput(`\`${excerpt(command, 200)}\` cannot take arguments ${place}. Put %args% where it takes data.`);
}
