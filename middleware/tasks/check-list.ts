import * as v from 'valibot';
import { badInput, CmduxError } from '../../common/errors.js';
import { fields, isRecord, parseOrThrow } from '../../common/validation/check.js';
import { regExpSchema } from '../../common/validation/kind-schemas.js';
import {
  countSchema,
  delaySchema,
  nameSchema,
  retryEntries,
  retrySchema,
  runOptionEntries,
  runOptionsSchema,
  textSchema,
} from '../../reducers/options/run-options.js';
import type { RendererName } from '../../reducers/tasks/definition.js';
import type { TaskDefinition } from './definition.js';

const MAX_TASKS = 100_000;
const MAX_DEPTH = 32;

const flag = v.optional(v.boolean());
const command = [nameSchema, v.array(v.string())] as const;
const port = v.pipe(countSchema, v.minValue(1), v.maxValue(65_535));
const HTTP_URL = 'must be a URL that starts with http:// or https://';
const url = v.pipe(v.string(), v.regex(/^https?:\/\//, HTTP_URL), v.url(HTTP_URL));
const readySigns = [nameSchema, port, fields({ url })] as const;

export const rendererSchema = v.picklist(['default', 'verbose', 'silent']);
const inOptions = { field: 'options', entries: runOptionEntries };

export const argsSchema = v.optional(v.array(textSchema));

export const settingsEntries = {
  concurrent: v.optional(v.union([v.boolean(), v.pipe(v.number(), v.minValue(1))])),
  onFailure: v.optional(v.picklist(['cancel', 'finish', 'continue'])),
};

const plainEntries = {
  ...settingsEntries,
  title: v.optional(v.string()),
  id: v.optional(nameSchema),
  needs: v.optional(v.union([nameSchema, v.array(nameSchema)])),
  run: v.optional(v.union(command)),
  use: v.optional(nameSchema),
  args: argsSchema,
  options: v.optional(runOptionsSchema),
  ready: v.optional(v.union(readySigns)),
  skip: v.optional(v.union([v.boolean(), v.string()])),
  enabled: flag,
  retry: v.optional(retrySchema),
  timeout: v.optional(delaySchema),
  allowFailure: flag,
  rollback: v.optional(v.union(command)),
  always: flag,
  hold: flag,
  keepOutput: flag,
  keep: flag,
  restart: v.optional(v.union([countSchema, fields({ ...retryEntries, resetAfter: v.optional(delaySchema) })])),
};

/** Shared with the config file, whose JSON Schema is made from it. */
export const plainTaskSchema: v.GenericSchema = fields(
  {
    ...plainEntries,
    tasks: v.optional(membersOf(v.lazy(() => plainTaskSchema))),
  },
  inOptions,
);

/** A run checks its own options, since they may hold streams. */
const liveOptions = v.optional(v.custom(isRecord, 'must be an object'));

const liveTaskSchema: v.GenericSchema = fields(
  {
    ...plainEntries,
    options: liveOptions,
    task: v.optional(v.function()),
    tasks: v.optional(membersOf(v.lazy(() => liveTaskSchema))),
    ready: v.optional(v.union([regExpSchema, ...readySigns])),
    skip: v.optional(v.union([v.function(), v.boolean(), v.string()])),
    enabled: v.optional(v.union([v.function(), v.boolean()])),
    rollback: v.optional(v.union([v.function(), ...command])),
  },
  inOptions,
);

function membersOf(task: v.GenericSchema): v.GenericSchema {
  return v.array(v.union([task, nameSchema]));
}

export function listSchema(task: v.GenericSchema, options: v.GenericSchema = plainEntries.options): v.GenericSchema {
  const text = v.optional(v.string());
  const tasks = membersOf(task);
  const renderer = v.optional(rendererSchema);
  return v.union([
    tasks,
    fields({ ...settingsEntries, title: text, description: text, renderer, options, tasks }, inOptions),
    nameSchema,
  ]);
}

const schemas = { plain: listSchema(plainTaskSchema), live: listSchema(liveTaskSchema, liveOptions) };

type Members = (TaskDefinition | string)[];

export type CheckedList = TaskDefinition & { renderer?: RendererName };

/** Gives a checked copy of a list, as the group at its root. Throws `BAD_INPUT` or `LIMIT`. */
export function checkList(list: unknown, name: string, kind: keyof typeof schemas): CheckedList {
  limitTasks(isRecord(list) ? list.tasks : list, 1, { count: 0 });
  const checked = parseOrThrow(schemas[kind], list, name) as TaskDefinition | Members | string;
  if (typeof checked === 'string') return { tasks: [checked] };
  const root: TaskDefinition = Array.isArray(checked) ? { tasks: checked } : checked;
  checkKinds(root.tasks!, Array.isArray(checked) ? name : `${name}.tasks`);
  return root;
}

export function limitList(count: number, depth: number): void {
  if (count > MAX_TASKS || depth > MAX_DEPTH)
    throw new CmduxError({ code: 'LIMIT', message: 'A list may have 100,000 tasks, nested up to 32 deep.' });
}

function limitTasks(tasks: unknown, depth: number, seen: { count: number }): void {
  if (!Array.isArray(tasks)) return;
  limitList((seen.count += tasks.length), depth);
  for (const task of tasks) if (isRecord(task)) limitTasks(task.tasks, depth + 1, seen);
}

function checkKinds(tasks: Readonly<Members>, name: string): void {
  tasks.forEach((member, index) => {
    if (typeof member === 'string') return;
    const { run, task, tasks: members, use, args, ready, keep, restart, concurrent } = member;
    const refuse = (fault: string): never => {
      throw badInput(`${name}[${index}] ${fault}.`);
    };
    if (Number(!!run) + Number(!!task) + Number(!!members) + Number(!!use) !== 1)
      refuse('must have exactly one of run, task, tasks and use');
    if (!run && ready) refuse('has ready, which goes only with run');
    if (!use && args) refuse('has args, which goes only with use');
    if (!ready && (keep || restart))
      refuse(`has ${keep ? 'keep' : 'restart'}, which goes only with a service. Add ready, to say when it is up`);
    if (!members && concurrent) refuse('has concurrent, which goes only with tasks');
    if (members) checkKinds(members, `${name}[${index}].tasks`);
  });
}
