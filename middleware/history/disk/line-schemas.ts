import * as v from 'valibot';
import { terminalSizeEntries } from '../../../reducers/options/terminal.js';
import { FORMAT } from './format.js';

// These schemas let unknown fields through, because a later release may add fields to this version of the format.

const text = v.string();
const number = v.pipe(v.number(), v.finite());
const time = v.pipe(number, v.minValue(0), v.maxValue(8.64e15));
const texts = v.array(text);
const failure = v.looseObject({ code: text, message: text });
const object = v.looseObject({});

const run = v.looseObject({
  id: text,
  order: number,
  status: text,
  typed: v.union([text, texts]),
  command: text,
  stages: v.array(v.looseObject({ argv: texts })),
  options: object,
  cwd: text,
  requestedAt: time,
  queuedAt: v.optional(time),
  startedAt: v.optional(time),
  finishedAt: v.optional(time),
  durationMs: v.optional(number),
  terminal: v.optional(v.looseObject(terminalSizeEntries)),
  stdout: text,
  stderr: text,
  output: text,
  error: v.optional(failure),
});

const task = v.looseObject({
  id: text,
  title: text,
  kind: text,
  status: text,
  list: text,
  children: texts,
  error: v.optional(failure),
  startedAt: v.optional(time),
  finishedAt: v.optional(time),
  request: v.optional(v.looseObject({ names: texts, args: texts, cwd: text, config: v.optional(text) })),
});

const unset = (fields: string[]): v.GenericSchema => v.optional(v.array(v.pipe(text, v.notValues(fields))));
const required = (entries: v.ObjectEntries): string[] =>
  Object.keys(entries).filter((key) => entries[key]!.type !== 'optional');
const engine = { settings: object, mappings: v.array(object), buffering: v.boolean(), problems: v.array(failure) };

const changes = v.array(
  v.variant('op', [
    v.looseObject({ op: v.literal('run'), id: text, set: v.partial(run), unset: unset(required(run.entries)) }),
    v.looseObject({ op: v.literal('add-run'), set: run }),
    v.looseObject({
      op: v.literal('output'),
      id: text,
      chunks: v.array(v.looseObject({ stream: v.picklist(['stdout', 'stderr']), text })),
      skipped: v.optional(number),
    }),
    v.looseObject({
      op: v.literal('task'),
      id: text,
      set: v.partial(task),
      unset: unset(required(task.entries)),
      append: v.optional(v.object({ children: texts })),
    }),
    v.looseObject({ op: v.literal('add-task'), set: task }),
    v.looseObject({ op: v.picklist(['forget-run', 'forget-task']), id: text }),
    // Unknown keys of `set` are dropped, because they would overwrite private fields of the state.
    v.looseObject({
      op: v.literal('engine'),
      set: v.partial(v.object({ ...engine, preview: v.nullable(object), mappingsError: v.nullable(failure) })),
    }),
    v.looseObject({ op: v.literal('reset') }),
  ]),
);

export const checkpointSchema = changes;

export const stepSchema = v.object({
  step: v.pipe(v.number(), v.safeInteger()),
  at: time,
  action: v.looseObject({ type: text }),
  changes,
  list: v.optional(task),
  checkpoint: v.optional(v.unknown()),
});

export const carriedSchema = v.object({ step: stepSchema.entries.step, at: time, carried: changes });

export const versionSchema = v.object({ format: v.literal(FORMAT), version: number });

export const headerSchema = v.object({
  ...versionSchema.entries,
  id: text,
  startedAt: time,
  writer: v.object({ host: text, pid: v.pipe(v.number(), v.safeInteger()), birth: v.optional(text) }),
});
