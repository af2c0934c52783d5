import { MAX_STAGES } from '../../../reducers/mapper/limits.js';
import type { Mapping } from '../../../reducers/mapper/mapping.js';
import { resolveCommand, type Command, type Stage } from '../../../reducers/mapper/resolve.js';
import type { RunOptions } from '../../../reducers/options/run-options.js';
import type { Run } from '../../../reducers/runs/run.js';
import { splitLoosely } from './loose-words.js';
import { findByPattern, followsSecretFlag, SECRET_NAME, SECRET_ON_STDIN, SECRET_WORD } from './patterns.js';

/** Each is searched for in every text, so their number is bounded. */
export const MAX_SECRETS = 256;

/** A header's value such as `ApiKey abcd1234`, whose last word may be printed by itself. */
const AFTER_SCHEME = /^[\w-]+ (\S{8,})$/;

/** The secrets in a run's words, environment and input, both as the command gets them and as they were typed. */
export function secretsOfRun({ typed, stages, options }: Pick<Run, 'typed' | 'stages' | 'options'>): string[] {
  const found: string[] = [];
  addFromEnv(found, options.env);
  for (const { argv, env, run, shell } of stages) {
    addFromEnv(found, env);
    addFromEnv(found, run?.env);
    for (const words of shell ? wordsOf(argv.join(' ')) : [argv]) addFromWords(found, words);
    const input = options.input ?? run?.input;
    if (input && argv.some((word) => SECRET_ON_STDIN.test(word))) found.push(input.trim());
  }
  if (found.length === 0) return found;
  const secrets = [...new Set(found)].slice(0, MAX_SECRETS);
  return typeof typed === 'string' ? [...secrets, ...spellingsOf(secrets, typed).slice(0, MAX_SECRETS)] : secrets;
}

/** The same for a command that has not been resolved, or was refused. */
export function secretsOfCommand(typed: Command, mappings: readonly Mapping[], options: RunOptions = {}): string[] {
  const resolved = resolveCommand(mappings, typed);
  return secretsOfRun({ typed, options, stages: resolved.ok ? resolved.stages : guessStages(typed, mappings) });
}

/** Each `input` that a mapping would give, by itself or by inheritance, to a flag such as `--password-stdin`. */
export function secretsOfMappings(mappings: readonly Mapping[], inherited?: string, isFlagged = false): string[] {
  return mappings.flatMap((mapping) => {
    const input = mapping.run?.input ?? inherited;
    const texts = [
      mapping.command,
      mapping.always,
      mapping.default,
      mapping.formula,
      ...Object.values(mapping.options ?? {}),
    ];
    const hasFlag = isFlagged || SECRET_ON_STDIN.test(texts.join(' '));
    return [...(hasFlag && input ? [input.trim()] : []), ...secretsOfMappings(mapping.mappings ?? [], input, hasFlag)];
  });
}

function guessStages(typed: Command, mappings: readonly Mapping[]): Stage[] {
  return (typeof typed === 'string' ? wordsOf(typed) : [[...typed]]).flatMap((argv, index) => {
    if (index >= MAX_STAGES) return [{ argv }];
    const words = argv.slice(argv.findIndex((word) => !/^\w+=/.test(word)));
    // The fault may be no more than a last option that still lacks its value.
    const resolved = [words, words.slice(0, -1)].map((each) => resolveCommand(mappings, each)).find(({ ok }) => ok);
    return [{ argv }, ...(resolved?.ok ? resolved.stages : [])];
  });
}

function wordsOf(line: string): string[][] {
  return splitLoosely(line).map((words) => words.map(({ text }) => text));
}

/**
 * Finds how each secret was spelled in the typed line, since quotes or backslashes inside it would hide it from a
 * search.
 */
function spellingsOf(secrets: readonly string[], line: string): string[] {
  const hidden = secrets.filter((secret) => !line.includes(secret));
  if (hidden.length === 0) return [];
  return splitLoosely(line)
    .flat()
    .flatMap(({ spelling, text }) => {
      const secret = spelling === text ? undefined : hidden.find((each) => text.includes(each));
      if (secret === undefined) return [];
      const before = text.slice(0, text.indexOf(secret));
      return spelling.startsWith(before) ? spelling.slice(before.length) : spelling;
    });
}

function addFromWords(found: string[], words: readonly string[]): void {
  words.forEach((word, index) => (followsSecretFlag(words, index) ? found.push(word) : addFromText(found, word)));
}

function addFromEnv(found: string[], env: RunOptions['env']): void {
  for (const name in env) {
    const value = env[name];
    if (value && SECRET_NAME.test(name)) found.push(value);
    else if (value) addFromText(found, value);
  }
}

function addFromText(found: string[], text: string): void {
  const ranges = findByPattern(text);
  if (ranges.length === 0) return;
  const values = ranges.map((range) => text.slice(...range).replace(/^["']|["']$/g, ''));
  const tokens = values.map((value) => AFTER_SCHEME.exec(value)?.[1]);
  for (const secret of [SECRET_WORD.exec(text)?.[1], ...values, ...tokens]) if (secret) found.push(secret);
}
