import { excerpt, type Failure } from '../../common/errors.js';
import { formatStages } from '../mapper/quote.js';
import type { Stage } from '../mapper/resolve.js';
import type { RunOptions } from '../options/run-options.js';
import { systemShellOf } from '../runs/placement.js';
import type { Settings } from '../state/state.js';
import { toArguments, type Argument, type Invocation, type Invocations } from './invocation.js';
import { isApproved, layersOf, type Policy, type PolicyDecision } from './policy.js';
import { Rules } from './rules.js';
import { readShellSource } from './shell-source.js';
import { isPlainShell, unwrap, type Wrapped } from './wrappers.js';

/** How many commands and wrappers one request may hold, and how much source, before the rest counts as unknown. */
const MAX_COMMANDS = 2000;
const MAX_SOURCE_LENGTH = 4 * 2 ** 20;

const STRICTNESS = { allow: 0, ask: 1, deny: 2 };

const compiled = new WeakMap<Policy, Rules>();

/** What the policy makes of resolved stages. It is pure, and gives nothing when there is no policy. */
export function decide(settings: Settings, stages: readonly Stage[], options: RunOptions): PolicyDecision | undefined {
  const { policy } = settings;
  if (!policy) return undefined;
  const systemShell = systemShellOf(settings, options.on);
  const line = formatStages(stages);
  const decisions = layersOf(policy).map((layer) => {
    if (!compiled.has(layer)) compiled.set(layer, new Rules(layer));
    const check = new PolicyCheck(compiled.get(layer)!);
    const decision = strictest(stages.map((stage) => check.command(toInvocation(stage, options, systemShell))))!;
    const isSettled = decision.decision === 'ask' && isApproved(layer, line, options.on);
    return isSettled ? { decision: 'allow' as const, rule: line, reason: 'It was approved for good.' } : decision;
  });
  return strictest(decisions);
}

export function forbidden({ reason }: PolicyDecision, command: string): Failure {
  return { code: 'FORBIDDEN', message: `\`${excerpt(command, 200)}\` is not allowed. ${reason}` };
}

/** The words that would really be spawned. */
function toInvocation({ argv, env, shell, run }: Stage, options: RunOptions, systemShell: string): Invocation {
  const { node, nodePath = 'node', nodeOptions = [] } = { ...options, ...run };
  const start = shell ? [shell === true ? systemShell : shell, '-c'] : node ? [nodePath, ...nodeOptions] : [];
  return { words: toArguments([...start, ...argv]), hasSideEffect: env !== undefined };
}

/** Judges the commands of one request by one policy. */
class PolicyCheck {
  readonly #rules: Rules;
  #commandsLeft = MAX_COMMANDS;
  #sourceLeft = MAX_SOURCE_LENGTH;

  constructor(rules: Rules) {
    this.#rules = rules;
  }

  /** A command is allowed by its own words. Only a plain `sh -c` is allowed by those of the commands inside it. */
  command(invocation: Invocation): PolicyDecision {
    const { words, hasSideEffect } = invocation;
    const { otherwise } = this.#rules;
    const allowing = this.#rules.findAllowing(invocation);
    const source = !allowing && !hasSideEffect && isPlainShell(words) ? unwrap(words)?.sources[0] : undefined;
    if (!source) return this.#guard(words, allowing ?? otherwise) ?? allowing ?? otherwise;

    const { commands, unknown } = this.#read(source);
    const inside = commands.map((each) => this.command(each));
    return (
      strictest([
        this.#rules.findGuarding(words, otherwise),
        ...inside,
        unknown ? this.#unknown(unknown, otherwise) : undefined,
      ]) ?? otherwise
    );
  }

  /** The strictest `ask` or `deny` that these words meet, through any wrappers. `fallback` is what applies if none does. */
  #guard(words: Argument[], fallback: PolicyDecision): PolicyDecision | undefined {
    if (words.length === 0 || !this.#rules.isGuarding) return undefined;
    const own = this.#rules.findGuarding(words, fallback);
    if (words[0]!.open) return strictest([own, this.#unknown('a program that is not known until it runs', fallback)]);
    const wrapped = unwrap(words);
    if (!wrapped) return own;
    this.#commandsLeft -= 1 + wrapped.commands.length;
    if (this.#commandsLeft < 0) return strictest([own, this.#unknown('too many commands to check', fallback)]);

    const sources = wrapped.sources.map((source) => this.#read(source));
    const commands = [...wrapped.commands, ...sources.flatMap((source) => source.commands.map((each) => each.words))];
    const unknown = wrapped.unknown ?? sources.find((source) => source.unknown)?.unknown;
    return strictest([
      own,
      ...commands.map((each) => this.#guard(each, fallback)),
      unknown ? this.#unknown(unknown, fallback) : undefined,
    ]);
  }

  #read({ text, dialect, parameters }: Wrapped['sources'][number]): Invocations {
    this.#sourceLeft -= text.length + (parameters?.length ?? 0) * (text.split('@').length - 1);
    if (this.#sourceLeft < 0 || this.#commandsLeft-- < 0)
      return { commands: [], unknown: 'too much shell source to check' };
    return readShellSource(text, dialect, parameters);
  }

  /** What cannot be known is asked about, unless the policy would refuse it anyway or has nothing to guard. */
  #unknown(cause: string, fallback: PolicyDecision): PolicyDecision {
    if (!this.#rules.isGuarding || fallback.decision === 'deny') return fallback;
    return { decision: 'ask', reason: `What it would run cannot be known. It has ${cause}.` };
  }
}

/** The first of the strictest. */
function strictest(decisions: readonly (PolicyDecision | undefined)[]): PolicyDecision | undefined {
  return decisions.reduce(
    (best, each) => (each && (!best || STRICTNESS[each.decision] > STRICTNESS[best.decision]) ? each : best),
    undefined,
  );
}
