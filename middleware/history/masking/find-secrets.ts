import { MAX_STAGES } from '../../../reducers/mapper/limits.js';
import { textsOfMapping, type Mapping } from '../../../reducers/mapper/mapping.js';
import { resolveCommand, type Command, type Stage } from '../../../reducers/mapper/resolve.js';
import type { RunOptions } from '../../../reducers/options/run-options.js';
import type { Run } from '../../../reducers/runs/run.js';
import { findInLine, findInWords, type Hunt } from './find-in-command.js';
import { splitLoosely } from './loose-words.js';
import { SECRET_NAME, SECRET_ON_STDIN } from './names.js';
import { findByPattern, SUSPECT } from './patterns.js';

/** Each is searched for in every text, so their number is bounded. */
export const MAX_SECRETS = 256;

/** A header's value such as `ApiKey abcd1234`, whose last word may be printed by itself. */
const AFTER_SCHEME = /^[\w-]+ (\S{8,})$/;

/** A secret that was found. Those that stand where nothing marks them as secrets say where. */
export type Finding =
  | { kind: 'value'; value: string }
  /** The `input` of a command with a flag such as `--password-stdin`. */
  | { kind: 'input'; value: string }
  /** The end of a typed word that an alias turns into a secret, as in `db -p x`. */
  | { kind: 'typed'; value: string; alias: string; previous: string; word: string };

/** The secrets in a run's words, environment and input, both as the command gets them and as they were typed. */
export function secretsOfRun({ typed, stages, options }: Pick<Run, 'typed' | 'stages' | 'options'>): Finding[] {
  const values = new Set(secretsOfEnv(options.env));
  const inputs: Finding[] = [];
  const hunt = collectInto(values);
  for (const { argv, env, run, shell } of stages) {
    for (const value of [...secretsOfEnv(env), ...secretsOfEnv(run?.env)]) values.add(value);
    if (!argv.some((word) => SUSPECT.test(word))) continue;
    if (shell) findInLine(argv.join(' '), hunt);
    else findInWords(argv, hunt);
    const input = options.input ?? run?.input;
    if (input && argv.some((word) => SECRET_ON_STDIN.test(word))) inputs.push({ kind: 'input', value: input.trim() });
  }
  const secrets = [...values].filter(Boolean).slice(0, MAX_SECRETS);
  return [
    ...secrets.map((value): Finding => ({ kind: 'value', value })),
    ...findTypedSecrets(secrets, typed, stages).slice(0, MAX_SECRETS),
    ...inputs,
  ];
}

/** The values of variables with telltale names, and the secrets inside others, such as a URL's password. */
export function secretsOfEnv(env: RunOptions['env'] | NodeJS.ProcessEnv = {}): string[] {
  return Object.entries(env).flatMap(([name, value]) => {
    if (!value) return [];
    if (SECRET_NAME.test(name)) return [value];
    return findByPattern(value).flatMap((range) => withDecoded(value.slice(...range).replace(/^["']|["']$/g, '')));
  });
}

/** The same for a command that has not been resolved, or was refused. */
export function secretsOfCommand(typed: Command, mappings: readonly Mapping[], options: RunOptions = {}): Finding[] {
  const resolved = resolveCommand(mappings, typed);
  return secretsOfRun({ typed, options, stages: resolved.ok ? resolved.stages : guessStages(typed, mappings) });
}

/** Each `input` that a mapping would give, by itself or by inheritance, to a flag such as `--password-stdin`. */
export function secretsOfMappings(mappings: readonly Mapping[], inherited?: string, isFlagged = false): Finding[] {
  return mappings.flatMap((mapping) => {
    const input = mapping.run?.input ?? inherited;
    const hasFlag = isFlagged || SECRET_ON_STDIN.test(textsOfMapping(mapping).join(' '));
    const own: Finding[] = hasFlag && input ? [{ kind: 'input', value: input.trim() }] : [];
    return [...own, ...secretsOfMappings(mapping.mappings ?? [], input, hasFlag)];
  });
}

function guessStages(typed: Command, mappings: readonly Mapping[]): Stage[] {
  return wordsOf(typed).flatMap((argv, index) => {
    if (index >= MAX_STAGES) return [{ argv }];
    const words = argv.slice(argv.findIndex((word) => !/^\w+=/.test(word)));
    // The fault may be no more than a last option that still lacks its value.
    const resolved = [words, words.slice(0, -1)].map((each) => resolveCommand(mappings, each)).find(({ ok }) => ok);
    return [{ argv }, ...(resolved?.ok ? resolved.stages : [])];
  });
}

function wordsOf(typed: Command): string[][] {
  if (typeof typed !== 'string') return [[...typed]];
  return splitLoosely(typed).commands.map((words) => words.map(({ text }) => text));
}

function collectInto(values: Set<string>): Hunt {
  const onValue = (value: string): void => {
    for (const form of [...withDecoded(value), AFTER_SCHEME.exec(value)?.[1]]) if (form) values.add(form);
  };
  return { listed: [], learnt: [], onValue };
}

/** A program prints a URL's password without its percent signs. */
function withDecoded(value: string): string[] {
  try {
    return value.includes('%') ? [value, decodeURIComponent(value)] : [value];
  } catch {
    return [value];
  }
}

/** Finds the typed words that became secrets only through an alias. */
function findTypedSecrets(secrets: readonly string[], typed: Command, stages: readonly Stage[]): Finding[] {
  if (secrets.length === 0 || stages.some(({ shell }) => shell)) return [];
  const commands = wordsOf(typed);
  const evident = new Set<string>();
  for (const words of commands) findInWords(words, collectInto(evident));
  const hidden = secrets.filter((secret) => !evident.has(secret));
  if (hidden.length === 0) return [];
  const plain = stages.flatMap(({ argv }) => {
    const ranges = findInWords(argv, { listed: [], learnt: [] });
    return argv.filter((_, index) => index > 0 && ranges[index]!.length === 0);
  });
  return hidden.flatMap((value) => {
    const places = commands.flatMap((words) => findPlaces(value, words));
    // In `db -p test test`, one `test` is passed on as it is. The one after an option is more likely the secret.
    places.sort((one, other) => Number(other.previous.startsWith('-')) - Number(one.previous.startsWith('-')));
    return places.slice(0, Math.max(1, places.length - plain.filter((word) => word === value).length));
  });
}

function findPlaces(value: string, words: readonly string[]): Extract<Finding, { kind: 'typed' }>[] {
  const first = words.findIndex((word) => !/^\w+=/.test(word));
  return words.flatMap((word, index) =>
    index > first && word.endsWith(value) && /^(?:-\w+|.*=)?$/.test(word.slice(0, -value.length))
      ? [{ kind: 'typed', value, alias: words[first]!, previous: words[index - 1]!, word }]
      : [],
  );
}
