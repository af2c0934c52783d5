import * as v from 'valibot';
import { splitWords } from '../../../reducers/mapper/words.js';
import { nameSchema, runOptionEntries, type RunOptions } from '../../../reducers/options/run-options.js';
import { parseOrThrow, fields } from '../../../common/validation/check.js';

/**
 * What a client may do and see. By default it may do nothing, and sees everything.
 *
 * @example
 * const access: Access = { allow: ['g s', { alias: 'g l', args: true }, { tasks: 'build' }], options: ['timeout'] };
 */
export interface Access {
  allow?: readonly (string | AliasRule | TasksRule)[];
  /** The run options that a client may send. Many of them, such as `env` and `cwd`, amount to running any code. */
  options?: readonly (keyof RunOptions)[];
  /** Starting, releasing and discarding the buffer, and so approving any held run. */
  buffer?: boolean;
  /** Cancelling runs and lists that the client did not start, and single tasks, and restarting any service. */
  cancelOthers?: boolean;
  /** With `'own'`, the client sees only the runs and lists that it started. The default is `'all'`. */
  see?: 'all' | 'own';
}

interface AliasRule {
  /** An alias path, such as `'g l'`. */
  alias: string;
  /** Whether more words may follow. A function gets them, and must return `true`. */
  args?: boolean | ((args: string[]) => boolean);
  /** Whether the client may type into a run of this alias, whoever started it. */
  input?: boolean;
}

interface TasksRule {
  /** The name of a task list. */
  tasks: string;
  /** Whether the client may send its context. */
  context?: boolean;
  /** Whether the client may send `args`. A function gets them, and must return `true`. */
  args?: AliasRule['args'];
  /** Whether the client may type into the runs of this list's tasks. */
  input?: boolean;
}

export interface Grants extends Required<Omit<Access, 'allow'>> {
  aliases: (AliasRule & { words: string[] })[];
  lists: TasksRule[];
}

const flag = v.optional(v.boolean(), false);
const args = v.optional(v.union([v.boolean(), v.function()]));
const aliasRule = fields({ alias: nameSchema, args, input: flag });
const tasksRule = fields({ tasks: nameSchema, context: flag, args, input: flag });

const schema = fields({
  allow: v.optional(
    v.array(
      v.lazy((rule) => (typeof rule === 'string' ? nameSchema : 'tasks' in Object(rule) ? tasksRule : aliasRule)),
    ),
    [],
  ),
  options: v.optional(v.array(v.picklist(Object.keys(runOptionEntries), 'is not a run option')), []),
  buffer: flag,
  cancelOthers: flag,
  see: v.optional(v.picklist(['all', 'own']), 'all'),
});

export function checkAccess(access: Access): Grants {
  const { allow, ...grants } = parseOrThrow(schema, access, 'access') as Required<Access>;
  const rules = allow.map((rule) => (typeof rule === 'string' ? { alias: rule } : rule));
  const aliases = rules.flatMap((rule) =>
    'alias' in rule
      ? [{ ...rule, words: splitWords(rule.alias, `The rule "${rule.alias}"`).map(({ text }) => text) }]
      : [],
  );
  return { ...grants, aliases, lists: rules.filter((rule) => 'tasks' in rule) };
}
