import type { TaskDefinition } from '../../../middleware/tasks/definition.js';
import { formatStages, quoteWords } from '../../../reducers/mapper/quote.js';
import type { Command } from '../../../reducers/mapper/resolve.js';
import type { RunOptions } from '../../../reducers/options/run-options.js';
import { planRun } from '../../../reducers/runs/plan.js';
import { initialState } from '../../../reducers/state/state.js';
import { planTasks } from '../../../reducers/tasks/plan.js';
import type { Failure } from '../../../reducers/validation/errors.js';
import type { Config } from '../../config/read-config.js';
import { oneLine, spelledOut } from '../../renderers/text.js';

const FLAGS = 'id needs concurrent onFailure ready skip enabled hold retry timeout allowFailure always'.split(' ');

interface Resolved {
  command: string;
  cwd?: string;
  hold?: boolean;
  error?: Failure;
}

/** A task as it would run, with the flags that its definition sets. */
interface Step extends Record<string, unknown> {
  title: string;
  run?: Resolved;
  rollback?: Resolved;
  tasks?: Step[];
}

/** Resolves every command of a checked, plain list. Nothing runs. */
export function previewList(list: TaskDefinition, config: Config): Step {
  // A group with `retry` leaves its members to a plan of their own, which this is.
  const { plan, definitions } = planTasks<TaskDefinition>({ ...list, retry: undefined });
  const steps = plan.map(({ title, kind }, at): Step => {
    const definition = definitions[at]!;
    const { run, options, rollback } = definition as TaskDefinition & { options?: RunOptions; rollback?: Command };
    const flags = Object.entries(at === 0 ? { ...definition, id: undefined } : definition).filter(
      ([name, value]) => FLAGS.includes(name) && value !== undefined,
    );
    const step: Step = { title, ...Object.fromEntries(flags) };
    if (run) step.run = resolve(run, options, config);
    if (rollback) step.rollback = resolve(rollback, { cwd: options?.cwd, env: options?.env }, config);
    if (step.run?.hold) step.hold = true;
    if (definition.tasks) step.tasks = kind === 'group' ? [] : previewList(definition, config).tasks;
    return step;
  });
  plan.forEach(({ parent }, at) => steps[parent]?.tasks!.push(steps[at]!));
  return steps[0]!;
}

export function isRunnable({ run, rollback, skip, enabled, tasks = [] }: Step): boolean {
  return Boolean(skip) || enabled === false || (!run?.error && !rollback?.error && tasks.every(isRunnable));
}

export function formatStep({ title, run, rollback, tasks = [], ...flags }: Step): string[] {
  const notes = Object.entries(flags).flatMap(([name, value]) => formatFlag(name, value, title));
  const below = [...formatCommand('$', run), ...formatCommand('rollback: $', rollback), ...tasks.flatMap(formatStep)];
  return [oneLine(title) + (notes.length > 0 ? `  [${notes.join('; ')}]` : ''), ...below.map((line) => `  ${line}`)];
}

function resolve(command: Command, options: RunOptions | undefined, { mappings, defaults = {} }: Config): Resolved {
  const state = { ...initialState, mappings, settings: { ...initialState.settings, defaults } };
  const plan = planRun(state, { command, options }, { cwd: process.cwd() });
  if (!plan.ok) return { command: typeof command === 'string' ? command : quoteWords(command), error: plan.error };
  return { command: formatStages(plan.stages), cwd: plan.options.cwd, hold: plan.options.hold };
}

function formatFlag(name: string, value: unknown, title: string): string[] {
  if (name === 'enabled') return value ? [] : ['disabled'];
  if (value === false || (name === 'id' && value === title)) return [];
  if (value === true) return [name];
  const text = typeof value === 'string' || Array.isArray(value) ? [value].flat().join(', ') : JSON.stringify(value);
  return [`${name}: ${oneLine(text)}${name === 'timeout' ? ' ms' : ''}`];
}

function formatCommand(label: string, resolved: Resolved | undefined): string[] {
  if (!resolved) return [];
  const { command, cwd, error } = resolved;
  const line = `${label} ${spelledOut(command)}${cwd === undefined ? '' : `  (in ${spelledOut(cwd)})`}`;
  return error ? [line, `✗ ${oneLine(error.message)}`] : [line];
}
