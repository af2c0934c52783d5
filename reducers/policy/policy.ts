import * as v from 'valibot';
import { fields, parseOrThrow } from '../../common/validation/check.js';
import { splitWords } from '../mapper/words.js';
import { nameSchema, textSchema } from '../options/run-options.js';

export type Decision = 'allow' | 'ask' | 'deny';

/** A program and some of its words, as in `'git push'`, alone or with a reason to show. */
export type PolicyRule = string | { match: string; reason?: string };

/**
 * Which commands run, which wait for approval, and which are refused. The strictest rule that matches wins.
 *
 * @example
 * const policy: Policy = { allow: ['git status'], ask: [{ match: 'git push', reason: 'Changes the remote' }], deny: ['rm -rf'] };
 */
export interface Policy {
  /** Matches that program as written, with those words first. */
  allow?: readonly PolicyRule[];
  /** These two match the program by any path, with those words anywhere after it. */
  ask?: readonly PolicyRule[];
  deny?: readonly PolicyRule[];
  /** For a command that no rule matches. The default is `'allow'`. */
  otherwise?: Decision;
  /** Whole command lines that are no longer asked about. `alwaysAllow` adds to these. */
  approved?: readonly string[];
  /** The same for runs with `on`. An approval holds for one runner only. */
  approvedOn?: readonly { on: string; command: string }[];
}

/** Of several policies, the strictest answer counts. */
export type Policies = Policy | readonly Policy[];

/**
 * What the policy made of a command.
 *
 * @example
 * if (run.policy?.decision === 'ask') showQuestion(run.command, run.policy.reason);
 */
export interface PolicyDecision {
  decision: Decision;
  /** The `match` of the rule that decided, if one did. */
  rule?: string;
  /** The rule's own reason, or else a sentence of ours. */
  reason: string;
}

const MAX_RULES = 10_000;
const MAX_RULE_LENGTH = 10_000;

const match = v.pipe(
  nameSchema,
  v.maxLength(MAX_RULE_LENGTH, 'is over 10,000 characters'),
  // Such a space, pasted from a web page, would leave a rule that never matches.
  v.check((text) => !/[^\S\t-\r ]|\u200b/.test(text), 'has a no-break or invisible space'),
  v.check(isProgramAndWords, 'must be a program and plain words, with no operator or NAME=value before it'),
);
const limit = <Item>(): v.MaxLengthAction<Item[], number, string> => v.maxLength(MAX_RULES, 'has over 10,000 entries');
const rules = v.optional(v.pipe(v.array(v.union([match, fields({ match, reason: v.optional(textSchema) })])), limit()));

const onePolicy = fields({
  allow: rules,
  ask: rules,
  deny: rules,
  otherwise: v.optional(v.picklist(['allow', 'ask', 'deny'])),
  approved: v.optional(v.pipe(v.array(textSchema), limit())),
  approvedOn: v.optional(v.pipe(v.array(fields({ on: nameSchema, command: textSchema })), limit())),
});

export const policySchema: v.GenericSchema<unknown, Policies> = v.union([v.array(onePolicy), onePolicy]);

/** Gives a copy that is plain JSON. Throws `BAD_INPUT`. */
export function checkPolicy(policy: unknown): Policies {
  return JSON.parse(JSON.stringify(parseOrThrow(policySchema, policy, 'policy'))) as Policies;
}

export function layersOf(policies: Policies): readonly Policy[] {
  return 'length' in policies ? policies : [policies];
}

export function isApproved({ approved, approvedOn }: Policy, command: string, on: string | undefined): boolean {
  if (on === undefined) return approved?.includes(command) === true;
  return approvedOn?.some((each) => each.on === on && each.command === command) === true;
}

function isProgramAndWords(text: string): boolean {
  try {
    const [program] = splitWords(text, '');
    return Boolean(program?.text) && !program?.assigns;
  } catch {
    return false;
  }
}
