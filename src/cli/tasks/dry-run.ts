import { toFailure, type Failure } from '../../../common/errors.js';
import { isRegExp, isUrl } from '../../../common/validation/kinds.js';
import type { LiveRunOptions } from '../../../middleware/live/live-options.js';
import type { TaskDefinition } from '../../../middleware/tasks/definition.js';
import { expandList } from '../../../middleware/tasks/expand/expand-list.js';
import { wholeRollbackOptions, type ExpandedTask, type Scope } from '../../../middleware/tasks/expand/expanded-task.js';
import type { NamedLists } from '../../../middleware/tasks/expand/named-lists.js';
import { withFarDirectories } from '../../../middleware/tasks/far-directories.js';
import { formatStages, formatTyped } from '../../../reducers/mapper/quote.js';
import type { Command } from '../../../reducers/mapper/resolve.js';
import { forbidden } from '../../../reducers/policy/decide.js';
import { planRun } from '../../../reducers/runs/plan.js';
import type { CommandsState } from '../../../reducers/state/state.js';
import { planTasks } from '../../../reducers/tasks/plan.js';
import { oneLine, spelledOut } from '../../renderers/text.js';

const FLAGS =
  'id use args needs concurrent onFailure ready keep restart skip enabled hold retry timeout allowFailure always keepOutput'.split(
    ' ',
  );
/** Stands for a function of a code config, since a preview calls none. */
const FUNCTION = '(function)';

interface Resolved {
  command: string;
  on?: string;
  cwd?: string;
  hold?: boolean;
  error?: Failure;
}

/** A task as it would run, with the flags that its definition sets. */
interface PreviewedTask extends Record<string, unknown> {
  title: string;
  run?: Resolved;
  rollback?: Resolved;
  tasks?: PreviewedTask[];
  /** Why a list has no plan. */
  error?: Failure;
}

/** Resolves every command of a checked list, whose name is its `id`. Nothing runs. */
export function previewList(
  list: TaskDefinition,
  named: NamedLists,
  state: CommandsState,
  args: string[] = [],
): PreviewedTask {
  const { settings } = state;
  try {
    const scope = { lists: list.id === undefined ? [] : [list.id] };
    return previewGroup(expandList(list, { named, settings, scope, args }), state, new Set());
  } catch (thrown) {
    return { title: list.title ?? list.id ?? 'Tasks', error: toFailure(thrown, 'BAD_INPUT') };
  }
}

/** `shown` holds the used lists whose members have been shown. */
function previewGroup(group: ExpandedTask, state: CommandsState, shown: Set<unknown>): PreviewedTask {
  // `planTasks` leaves out the members of a group with `retry`, so `retry` is removed here to have them planned.
  const { plan, definitions } = planTasks<ExpandedTask>({ ...group, retry: undefined, isDeferred: false });
  const previews = plan.map(({ title, kind }, at): PreviewedTask => {
    const definition = definitions[at]!;
    const { run, options, rollback, tasks, scope } = definition;
    const flags = Object.entries(at === 0 ? { ...definition, id: undefined } : definition).flatMap(
      ([name, value]): [string, unknown][] =>
        FLAGS.includes(name) && value !== undefined ? [[name, asData(value)]] : [],
    );
    const preview: PreviewedTask = { title, ...Object.fromEntries(flags) };
    if (run) preview.run = resolve(run, options, scope, state);
    if (typeof rollback === 'function') preview.rollback = { command: FUNCTION };
    else if (rollback) preview.rollback = resolve(rollback, wholeRollbackOptions(definition), scope, state);
    if (preview.run?.hold) preview.hold = true;
    if (kind === 'group') preview.tasks = [];
    else if (tasks && shown.has(tasks)) preview.repeated = true;
    else if (tasks) preview.tasks = previewGroup(definition, state, shown).tasks;
    shown.add(tasks);
    return preview;
  });
  plan.forEach(({ parent }, at) => previews[parent]?.tasks!.push(previews[at]!));
  return previews[0]!;
}

/** Lists the commands that cannot be resolved, and why. Skipped and disabled tasks are left out. */
export function faultsIn({ run, rollback, skip, enabled, error, tasks = [] }: PreviewedTask): string[] {
  if (error) return [error.message];
  if ((skip && skip !== FUNCTION) || enabled === false) return [];
  const own = [run, rollback].flatMap((each) => (each?.error ? [`${each.command}: ${each.error.message}`] : []));
  return [...own, ...tasks.flatMap(faultsIn)];
}

export function formatTask({ title, run, rollback, tasks = [], ...flags }: PreviewedTask): string[] {
  const notes = Object.entries(flags).flatMap(([name, value]) => formatFlag(name, value, title));
  const below = [...formatCommand('$', run), ...formatCommand('rollback: $', rollback), ...tasks.flatMap(formatTask)];
  return [oneLine(title) + (notes.length > 0 ? `  [${notes.join('; ')}]` : ''), ...below.map((line) => `  ${line}`)];
}

function asData(value: unknown): unknown {
  if (typeof value === 'function') return FUNCTION;
  return isRegExp(value) ? String(value) : value;
}

function resolve(
  command: Command,
  given: LiveRunOptions | undefined,
  scope: Scope | undefined,
  state: CommandsState,
): Resolved {
  // The other options may be streams or functions, and none of them changes what is shown.
  const { on, cwd, projectDir, shell, hold } = withFarDirectories(state, command, given, scope?.directories) ?? {};
  const options = { on, cwd: cwd?.toString(), projectDir, shell: isUrl(shell) ? shell.href : shell, hold };
  const plan = planRun(state, { command, options }, { cwd: process.cwd() });
  if (!plan.ok) return { command: formatTyped(command), error: plan.error };
  const { options: planned } = plan;
  const resolved = { command: formatStages(plan.stages), on: planned.on, cwd: planned.cwd, hold: planned.hold };
  return plan.policy?.decision === 'deny' ? { ...resolved, error: forbidden(plan.policy, resolved.command) } : resolved;
}

function formatFlag(name: string, value: unknown, title: string): string[] {
  if (name === 'enabled' && value !== FUNCTION) return value ? [] : ['disabled'];
  if (value === false || ((name === 'id' || name === 'use') && value === title)) return [];
  if (value === true) return [name];
  const text = typeof value === 'string' || Array.isArray(value) ? [value].flat().join(', ') : JSON.stringify(value);
  return [`${name}: ${oneLine(text)}${name === 'timeout' ? ' ms' : ''}`];
}

function formatCommand(label: string, resolved: Resolved | undefined): string[] {
  if (!resolved) return [];
  const { command, on, cwd, error } = resolved;
  const place = [on && `on ${on}`, cwd && `in ${spelledOut(cwd)}`].filter(Boolean).join(', ');
  const line = `${label} ${spelledOut(command)}${place && `  (${place})`}`;
  return error ? [line, `✗ ${oneLine(error.message)}`] : [line];
}
