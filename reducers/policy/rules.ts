import { excerpt } from '../../common/errors.js';
import { includesWords, missingWords } from '../mapper/match-words.js';
import { splitWords } from '../mapper/words.js';
import { couldBe, programName, type Argument, type Invocation } from './invocation.js';
import type { Decision, Policy, PolicyDecision, PolicyRule } from './policy.js';

interface Rule {
  words: string[];
  decision: PolicyDecision;
}

const VERBS = { allow: 'allows', ask: 'asks about', deny: 'denies' };

/** A policy's rules by program, so that a long list costs no more than a short one. */
export class Rules {
  readonly otherwise: PolicyDecision;
  /** Whether it has any `ask` or `deny` rule. */
  readonly isGuarding: boolean;
  readonly #allowing = new Map<string, Rule[]>();
  /** Those that deny come first. */
  readonly #guarding = new Map<string, Rule[]>();

  constructor(policy: Policy) {
    this.otherwise = { decision: policy.otherwise ?? 'allow', reason: 'No rule of the policy matches it.' };
    for (const decision of ['deny', 'ask', 'allow'] as const) {
      for (const rule of policy[decision] ?? []) this.#add(decision, typeof rule === 'string' ? { match: rule } : rule);
    }
    this.isGuarding = this.#guarding.size > 0;
  }

  /** The `allow` rule that names this program as written, and the words that it starts with. */
  findAllowing({ words: [program, ...args], hasSideEffect }: Invocation): PolicyDecision | undefined {
    if (hasSideEffect || !program || program.open) return undefined;
    const starts = ({ words }: Rule): boolean =>
      words.every((word, index) => args[index]?.text === word && !args[index].open);
    return this.#allowing.get(program.text)?.find(starts)?.decision;
  }

  /**
   * The strictest `deny` or `ask` rule that matches, or else one that may match once the words are known. A mere chance
   * does not soften a `fallback` that denies.
   */
  findGuarding([program, ...args]: Argument[], fallback: PolicyDecision): PolicyDecision | undefined {
    const name = programName(program!.text);
    const rules = this.#guarding.get(name);
    if (!rules) return undefined;
    const known = args.flatMap(({ text, open }) => (open ? [] : text));
    const sure = rules.find(({ words }) => includesWords(known, words, name));
    if (sure) return sure.decision;

    const open = args.filter((word) => word.open);
    // The words may fall in any order around those that are known, so each is looked for by itself.
    const isPossible = (wanted: string): boolean =>
      missingWords(known, [wanted], name).every((missing) => open.some((word) => couldBe(word, missing)));
    const rule = open.length > 0 ? rules.find(({ words }) => words.every(isPossible))?.decision.rule : undefined;
    if (rule === undefined || fallback.decision === 'deny') return undefined;
    return {
      decision: 'ask',
      rule,
      reason: `It may turn out to be \`${excerpt(rule)}\`: not all its words are known until it runs.`,
    };
  }

  #add(decision: Decision, { match, reason }: Exclude<PolicyRule, string>): void {
    const [program, ...words] = splitWords(match, '').map(({ text }) => text);
    const index = decision === 'allow' ? this.#allowing : this.#guarding;
    const key = decision === 'allow' ? program! : programName(program!);
    const rule = {
      words,
      decision: { decision, rule: match, reason: reason ?? `The policy ${VERBS[decision]} \`${excerpt(match)}\`.` },
    };
    if (!index.get(key)?.push(rule)) index.set(key, [rule]);
  }
}
