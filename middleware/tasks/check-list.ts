import * as v from 'valibot';
import { badInput, CmduxError } from '../../common/errors.js';
import { fields, isRecord, parseOrThrow, regExpSchema } from '../../common/validation/check.js';
import {
  countSchema,
  delaySchema,
  nameSchema,
  retryEntries,
  retrySchema,
  runOptionsSchema,
} from '../../reducers/options/run-options.js';
import type { TaskDefinition } from './definition.js';

const MAX_TASKS = 100_000;
const MAX_DEPTH = 32;

const flag = v.optional(v.boolean());
const command = [nameSchema, v.array(v.string())] as const;
const port = v.pipe(countSchema, v.minValue(1), v.maxValue(65_535));
const HTTP_URL = 'must be a URL that starts with http:// or https://';
const url = v.pipe(v.string(), v.regex(/^https?:\/\//, HTTP_URL), v.url(HTTP_URL));
const readySigns = [nameSchema, port, fields({ url })] as const;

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
  keep: flag,
  restart: v.optional(v.union([countSchema, fields({ ...retryEntries, resetAfter: v.optional(delaySchema) })])),
};

/** Shared with the config file, whose JSON Schema is made from it. */
export const plainTaskSchema: v.GenericSchema = fields({
  ...plainEntries,
  tasks: v.optional(v.array(v.lazy(() => plainTaskSchema))),
});

const liveTaskSchema: v.GenericSchema = fields({
  ...plainEntries,
  // A run checks its own options, since they may hold streams.
  options: v.optional(v.custom(isRecord, 'must be an object')),
  task: v.optional(v.function()),
  tasks: v.optional(v.array(v.lazy(() => liveTaskSchema))),
  ready: v.optional(v.union([regExpSchema, ...readySigns])),
  skip: v.optional(v.union([v.function(), v.boolean(), v.string()])),
  enabled: v.optional(v.union([v.function(), v.boolean()])),
  rollback: v.optional(v.union([v.function(), ...command])),
});

export function listSchema(task: v.GenericSchema): v.GenericSchema {
  const text = v.optional(v.string());
  const tasks = v.array(task);
  return v.union([tasks, fields({ ...settingsEntries, title: text, description: text, tasks })]);
}

const schemas = { plain: listSchema(plainTaskSchema), live: listSchema(liveTaskSchema) };

/** Gives a checked copy of a list, as the group at its root. Throws `BAD_INPUT` or `LIMIT`. */
export function checkList(list: unknown, name: string, kind: keyof typeof schemas): TaskDefinition {
  limitTasks(isRecord(list) ? list.tasks : list, 1, { left: MAX_TASKS });
  const checked = parseOrThrow(schemas[kind], list, name) as TaskDefinition | TaskDefinition[];
  const root = Array.isArray(checked) ? { tasks: checked } : checked;
  checkKinds(root.tasks!, Array.isArray(checked) ? name : `${name}.tasks`);
  return root;
}

function limitTasks(tasks: unknown, depth: number, room: { left: number }): void {
  if (!Array.isArray(tasks)) return;
  if (depth > MAX_DEPTH || (room.left -= tasks.length) < 0) {
    throw new CmduxError({ code: 'LIMIT', message: 'A list may have 100,000 tasks, nested up to 32 deep.' });
  }
  for (const task of tasks) if (isRecord(task)) limitTasks(task.tasks, depth + 1, room);
}

function checkKinds(tasks: readonly TaskDefinition[], name: string): void {
  tasks.forEach(({ run, task, tasks: members, options, ready, keep, restart, concurrent }, index) => {
    const refuse = (fault: string): never => {
      throw badInput(`${name}[${index}] ${fault}.`);
    };
    if (Number(!!run) + Number(!!task) + Number(!!members) !== 1)
      refuse('must have exactly one of run, task and tasks');
    if (!run && (options ?? ready)) refuse(`has ${options ? 'options' : 'ready'}, which goes only with run`);
    if (!ready && (keep || restart))
      refuse(`has ${keep ? 'keep' : 'restart'}, which goes only with a service. Add ready, to say when it is up`);
    if (!members && concurrent) refuse('has concurrent, which goes only with tasks');
    if (members) checkKinds(members, `${name}[${index}].tasks`);
  });
}
