import * as v from 'valibot';
import { CmduxError, excerpt } from '../../../common/errors.js';
import { check, fields, isRecord } from '../../../common/validation/check.js';
import type { BufferAction } from '../../../reducers/buffer/actions.js';
import { explainCommand, type Command, type ExplainedStage } from '../../../reducers/mapper/resolve.js';
import type { RunOptions } from '../../../reducers/options/run-options.js';
import type { CancelRunAction } from '../../../reducers/runs/actions.js';
import type { Run } from '../../../reducers/runs/run.js';
import type { CommandsState } from '../../../reducers/state/state.js';
import { getItem } from '../../../reducers/state/table.js';
import { restartTask, type CancelTasksAction, type RestartTaskAction } from '../../../reducers/tasks/actions.js';
import type { Grants } from './access.js';

export type Permitted =
  | { kind: 'run'; command: Command; options: RunOptions | undefined }
  | { kind: 'tasks'; name: string; options: object | undefined }
  | { kind: 'control'; action: BufferAction | CancelRunAction | CancelTasksAction | RestartTaskAction };

const options = v.optional(v.custom<Record<string, unknown>>(isRecord, 'must be an object'));
const actionSchema = fields({ type: v.string(), payload: v.optional(v.unknown()) });
const runSchema = fields({ command: v.union([v.string(), v.array(v.string())]), options });
const tasksSchema = fields({ tasks: v.string('must be the name of a list'), options });
const argsSchema = v.optional(v.array(v.string()), []);
const idSchema = fields({ id: v.string() });
const idsSchema = v.optional(fields({ ids: v.array(v.string()) }));

/** Rebuilds a client's action from only what it may say. Throws `FORBIDDEN` for anything else. */
export function authorise(
  given: unknown,
  grants: Grants,
  state: CommandsState,
  owns: (id: string) => boolean,
): Permitted {
  const { type, payload } = read(actionSchema, given, 'action');
  switch (type) {
    case 'MAP_AND_RUN':
      return authoriseRun(read(runSchema, isRecord(payload) ? payload : { command: payload }), grants, state);
    case 'RUN_TASKS':
      return authoriseTasks(read(tasksSchema, isRecord(payload) ? payload : { tasks: payload }), grants);
    case 'CANCEL_RUN':
    case 'CANCEL_TASKS': {
      const { id } = read(idSchema, payload);
      if (!grants.cancelOthers && !owns(id)) forbid('Cancelling anything but its own requests needs `cancelOthers`.');
      return { kind: 'control', action: { type, payload: { id } } };
    }
    case 'RESTART_TASK': {
      const { id } = read(idSchema, payload);
      if (!grants.cancelOthers && !owns(getItem(state.tasks, id)?.list ?? ''))
        forbid('Restarting a service outside its own lists needs `cancelOthers`.');
      return { kind: 'control', action: restartTask(id) };
    }
    case 'START_ACTION_BUFFER':
    case 'RELEASE_ACTION_BUFFER':
    case 'DISCARD_ACTION_BUFFER': {
      if (!grants.buffer) forbid('Controlling the buffer needs `buffer: true` on the host.');
      const ids = read(idsSchema, payload);
      return { kind: 'control', action: { type, ...(ids && { payload: ids }) } };
    }
    default:
      return forbid(`${excerpt(type)} cannot be dispatched over the bridge.`);
  }
}

function authoriseRun(
  { command, options }: v.InferOutput<typeof runSchema>,
  grants: Grants,
  state: CommandsState,
): Permitted {
  const option = Object.keys(options ?? {}).find((name) => !grants.options.includes(name as keyof RunOptions));
  if (option !== undefined) forbid(`The host does not allow the option "${excerpt(option)}".`);
  const resolved = explainCommand(state.mappings, command);
  if (!resolved.ok) forbid(resolved.error.message);
  for (const stage of resolved.stages) {
    if (stage.typedEnv) forbid('NAME=value words cannot be sent over the bridge.');
    if (!grants.aliases.some((rule) => allows(rule, stage))) {
      forbid(`The host does not allow "${excerpt([...stage.path, ...stage.typed].join(' '))}".`);
    }
  }
  // Under the engine's `shell`, the text would go to a shell, and not be the words that were just checked.
  return { kind: 'run', command, options: state.settings.defaults.shell ? { shell: false, ...options } : options };
}

/** Input goes to a pipeline's first stage, and a rule covers only the words that the client could have run itself. */
export function authoriseInput(run: Run, grants: Grants, state: CommandsState): void {
  const list = run.task === undefined ? undefined : getItem(state.tasks, getItem(state.tasks, run.task)?.list ?? '');
  if (list && grants.lists.some((rule) => rule.input && rule.tasks === list.name)) return;
  const resolved = explainCommand(state.mappings, run.typed);
  const isGranted = (stage: ExplainedStage, index: number): boolean =>
    !stage.typedEnv &&
    JSON.stringify(stage.argv) === JSON.stringify(run.stages[index]?.argv) &&
    grants.aliases.some((rule) => (rule.input || index > 0) && allows(rule, stage));
  if (!resolved.ok || !resolved.stages.every(isGranted)) {
    forbid('Typing into this run needs a rule for it with `input: true` on the host.');
  }
}

/** A rule is for one mapping. It covers neither an unmapped program of that name nor the mappings nested below it. */
function allows({ words, args }: Grants['aliases'][number], { path, typed }: ExplainedStage): boolean {
  const given = [...path, ...typed];
  if (path.length === 0 || path.length > words.length || words.some((word, index) => word !== given[index]))
    return false;
  return allowsArgs(args, given.slice(words.length));
}

function allowsArgs(rule: Grants['aliases'][number]['args'], args: string[]): boolean {
  return typeof rule === 'function' ? rule(args) === true : rule === true || args.length === 0;
}

function authoriseTasks({ tasks: name, options }: v.InferOutput<typeof tasksSchema>, { lists }: Grants): Permitted {
  const rule =
    lists.find(({ tasks }) => tasks === name) ?? forbid(`The host does not allow the list "${excerpt(name)}".`);
  const option = Object.keys(options ?? {}).find((key) => key !== 'args' && (key !== 'context' || !rule.context));
  if (option !== undefined) forbid(`The host does not allow the option "${excerpt(option)}".`);
  if (!allowsArgs(rule.args, read(argsSchema, options?.args, 'options.args')))
    forbid(`The host does not allow these arguments for the list "${excerpt(name)}".`);
  return { kind: 'tasks', name, options };
}

export function read<Value>(schema: v.GenericSchema<unknown, Value>, given: unknown, name = 'payload'): Value {
  const checked = check(schema, given, name);
  return checked.ok ? checked.value : forbid(checked.error.message);
}

function forbid(message: string): never {
  throw new CmduxError({ code: 'FORBIDDEN', message });
}
