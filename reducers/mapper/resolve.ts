import * as v from 'valibot';
import { excerpt, toFailure, type Outcome } from '../../common/errors.js';
import { fields, parseOrThrow } from '../../common/validation/check.js';
import { suggest } from '../../common/validation/suggest.js';
import { mergeEnv, mergeOptions, textSchema, type RunOptions } from '../options/run-options.js';
import { isHeld, type AliasIndex, type ParsedMapping, type Rule, type Word } from './alias-index.js';
import { expand, type Match } from './expand.js';
import { reachesHeldSubcommand } from './guarded.js';
import { fail, limitSize, MAX_STAGES } from './limits.js';
import { indexOfAliases, type Mapping } from './mapping.js';
import { expandShell } from './shell/expand-shell.js';
import { splitPipeline, type Token } from './words.js';

/** A command line, or its words. Words are never read for quotes, operators or `NAME=value`. */
export type Command = string | readonly string[];

/** One program of a pipeline. Optional keys are absent unless set. */
export interface Stage {
  argv: string[];
  /** The `NAME=value` words that led the command, typed or from its mapping. */
  env?: Record<string, string>;
  /** Set for a run with the `shell` option, whose `argv` is `[source]`. */
  shell?: true | string;
  /** The run options of the matched mappings. */
  run?: RunOptions;
  requires?: string[];
}

export interface ResolveOptions {
  /** What becomes of a command that starts with no alias. The default is `'run'`. */
  unmapped?: 'run' | 'refuse';
}

/** A stage, and how it came about. */
export interface ExplainedStage extends Stage {
  /** The aliases matched. Empty if the command is unmapped. */
  path: string[];
  /** The typed words after `path`. */
  typed: string[];
  /** Whether `NAME=value` words were typed before the command. */
  typedEnv: boolean;
  /** Where each word of `argv` came from. */
  origins: { rule: Rule; alias?: string }[];
}

/**
 * Resolves the aliases in a command. It runs nothing and never throws. Mappings are read once: to change them, pass
 * a new array.
 *
 * @example
 * resolveCommand({ command: 'git', alias: 'g' }, 'g log | head');
 * // { ok: true, stages: [{ argv: ['git', 'log'] }, { argv: ['head'] }] }
 */
export function resolveCommand(
  mappings: Mapping | readonly Mapping[],
  input: Command,
  options?: ResolveOptions,
): Outcome<{ stages: Stage[] }> {
  const outcome = explainCommand(mappings, input, options);
  if (!outcome.ok) return outcome;
  return { ok: true, stages: outcome.stages.map(({ path, typed, typedEnv, origins, ...stage }) => stage) };
}

const optionsSchema = fields({ unmapped: v.optional(v.picklist(['run', 'refuse'])) });

/** As `resolveCommand`, with the reasons. `splitFlags` is for mappings that do not set it. */
export function explainCommand(
  mappings: Mapping | readonly Mapping[],
  input: Command,
  options: ResolveOptions = {},
  splitFlags?: boolean,
): Outcome<{ stages: ExplainedStage[] }> {
  try {
    const aliases = indexOfAliases(mappings);
    const { unmapped } = parseOrThrow(optionsSchema, options, 'options');
    let size = -1;
    const stages = readCommand(input).map((tokens) => {
      const stage = resolveStage(aliases, tokens, unmapped, splitFlags);
      for (const word of [...stage.argv, ...Object.entries(stage.env ?? {}).flat()]) size += word.length + 1;
      limitSize(size);
      return stage;
    });
    return { ok: true, stages };
  } catch (thrown) {
    return { ok: false, error: toFailure(thrown, 'BAD_INPUT') };
  }
}

/** Whether the mappings hold these words. Unlike resolving them, this cannot fail. */
export function holdsWords(mappings: readonly Mapping[], words: readonly string[]): boolean {
  const chain = descend(indexOfAliases(mappings), words);
  return isChainHeld(chain, words.slice(chain.length));
}

function isChainHeld(chain: readonly ParsedMapping[], typed: readonly string[]): boolean {
  return chain.some(({ mapping }) => isHeld(mapping)) || reachesHeldSubcommand(chain, typed);
}

const commandSchema = v.union([textSchema, v.array(textSchema)]);

function readCommand(input: unknown): Token[][] {
  if (typeof input === 'string' || Array.isArray(input)) limitSize(input.length);
  const command = parseOrThrow(commandSchema, input, 'command');
  if (typeof command !== 'string') limitSize(command.reduce((size, word) => size + word.length + 1, -1));
  const stages = typeof command === 'string' ? splitPipeline(command) : [command.map((text) => ({ text }))];
  if (stages.length > MAX_STAGES) fail(`The pipeline has over ${MAX_STAGES} stages.`, 'LIMIT');
  if (stages[1] && stages.some((words) => !words.length)) fail('A "|" needs a command on each side.');
  return stages;
}

function resolveStage(aliases: AliasIndex, tokens: Token[], unmapped?: string, splitFlags?: boolean): ExplainedStage {
  const [typedEnv, command] = takeAssignments(tokens);
  const texts = command.map(({ text }) => text);
  const chain = descend(aliases, texts);
  const typed = texts.slice(chain.length);
  const leaf = chain.at(-1);
  if (!leaf && texts[0] && unmapped === 'refuse') {
    const advice = suggest(texts[0], aliases.keys()) || ' Add a mapping for it.';
    fail(`"${excerpt(texts[0])}" is not an alias, and unmapped commands are refused.${advice}`, 'UNKNOWN_ALIAS');
  }
  const [ownEnv, words] = takeAssignments<Word>(
    leaf
      ? expandMatch({ parents: chain.slice(0, -1), leaf, typed }, splitFlags)
      : texts.map((text) => ({ text, rule: 'typed' })),
  );
  if (!words[0]?.text) fail('The command is empty. Name a program or an alias.');
  const env = [...ownEnv, ...typedEnv];
  return {
    argv: words.map(({ text }) => text),
    ...(env[0] && { env: mergeEnv(env) }),
    ...inherit(
      chain.map(({ mapping }) => mapping),
      isChainHeld(chain, typed),
    ),
    path: texts.slice(0, chain.length),
    typed,
    typedEnv: typedEnv.length > 0,
    origins: words.map(({ rule, alias }) => (alias ? { rule, alias } : { rule })),
  };
}

function expandMatch(match: Match, splitFlags?: boolean): Word[] {
  const { shell } = match.leaf;
  return shell ? expandShell(match, shell, splitFlags) : expand(match, { refer: (value) => value, splitFlags });
}

function descend(aliases: AliasIndex, words: readonly string[]): ParsedMapping[] {
  const chain: ParsedMapping[] = [];
  for (const word of words) {
    const parsed = (chain.at(-1)?.children ?? aliases).get(word.normalize());
    if (!parsed) break;
    chain.push(parsed);
  }
  return chain;
}

function takeAssignments<Each extends Token>(words: Each[]): [[string, string][], Each[]] {
  let count = 0;
  while (words[count]?.assigns) count++;
  return [words.slice(0, count).map(({ text }) => text.split(/=(.*)/s, 2) as [string, string]), words.slice(count)];
}

function inherit(mappings: Mapping[], hold: boolean): Pick<Stage, 'run' | 'requires'> {
  const { shell, ...run } = mergeOptions(...mappings.map((mapping) => mapping.run));
  if (hold) run.hold = true;
  const requires = [...new Set(mappings.flatMap((mapping) => mapping.requires ?? []))];
  return { ...(Object.keys(run).length > 0 && { run }), ...(requires.length > 0 && { requires }) };
}
