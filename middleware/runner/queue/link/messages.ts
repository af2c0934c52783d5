// What a host and a worker say about a job. Anyone who can write to Redis can say it too, so every field is checked.
//
//   host                               worker
//    ├── a ticket, through BullMQ ───────▶│
//    │◀──────────────────────────── claim ┤
//    ├── start, to the first claim only ─▶│  judges the job by its own policy
//    │◀───── events, and controls ───────▶│
//    │◀──────────────────────────── ended ┤  completes the ticket
import * as v from 'valibot';
import type { ErrorCode } from '../../../../common/errors.js';
import { fields } from '../../../../common/validation/check.js';
import { terminalSizeEntries, terminalSizeSchema } from '../../../../reducers/options/terminal.js';
import { withRemovalsAsNull } from '../../far-stage.js';
import type { Job, JobControl, JobStage, RunnerEvent } from '../../runner.js';
import { isSignal } from '../../signals.js';
import type { Item } from './envelope.js';

export type HostMessage = { type: 'start'; job: Job } | JobControl;
export type WorkerMessage = { type: 'claim'; worker: string } | RunnerEvent;

const RUNNER_CODES: ErrorCode[] = [
  ...(['BAD_INPUT', 'NOT_FOUND', 'BAD_CWD', 'SPAWN_FAILED', 'IO_ERROR'] as const),
  ...(['REQUIREMENT', 'LIMIT', 'RUNNER_LOST', 'FORBIDDEN'] as const),
];

const count = v.pipe(v.number(), v.safeInteger('must be a whole number'), v.minValue(0));
const flag = v.optional(v.literal(true));
const signal = v.union([v.string(), v.number()]);
const stdio = v.picklist(['pipe', 'ignore']);
const bytes = v.pipe(
  v.string(),
  v.transform((text): Uint8Array => Buffer.from(text, 'base64')),
);

/** No `projectDir` crosses. As for a job, the compiler checks that no other field is missing. */
const stageSchema = v.pipe(
  fields({
    argv: v.pipe(v.array(v.string()), v.nonEmpty('must not be empty')),
    cwd: v.string(),
    env: v.record(v.string(), v.nullable(v.string())),
    extendEnv: v.optional(v.boolean()),
    shell: v.optional(v.union([v.literal(true), v.string()])),
    localDir: v.optional(v.string()),
    argv0: v.optional(v.string()),
  } satisfies Record<Exclude<keyof JobStage, 'projectDir'>, unknown>),
  v.check(
    ({ shell, argv }) => shell === undefined || argv.length === 1,
    'must have one string of source for its shell',
  ),
);

/** A field that it lacked would fail every job that has it, so the compiler checks that none is missing. */
const jobSchema = fields({
  id: v.string(),
  stages: v.pipe(v.array(stageSchema), v.nonEmpty('must not be empty')),
  stdin: stdio,
  openStdin: v.optional(v.boolean()),
  stdout: stdio,
  stderr: stdio,
  mergeStderr: v.optional(v.boolean()),
  pty: v.optional(terminalSizeSchema),
  interactive: v.literal(false),
  detached: v.literal(false),
  ipc: v.literal(false),
  stopLeftovers: v.optional(v.boolean()),
  killSignal: v.pipe(signal, v.check(isSignal, 'is not a signal of this machine')),
  forceKillAfterDelay: v.union([v.literal(false), v.pipe(v.number(), v.minValue(0))]),
  uid: v.optional(count),
  gid: v.optional(count),
} satisfies Record<keyof Job, unknown>);

export const hostMessageSchema: v.GenericSchema<unknown, HostMessage> = v.variant('type', [
  fields({
    type: v.literal('start'),
    job: v.pipe(
      jobSchema,
      v.check<v.InferOutput<typeof jobSchema>, string>(fitsTerminal, 'has what cannot go with `pty`'),
    ),
  }),
  fields({ type: v.literal('write'), bytes }),
  fields({ type: v.literal('endInput') }),
  fields({ type: v.literal('resize'), ...terminalSizeEntries }),
  fields({ type: v.literal('consumed'), bytes: count }),
  fields({ type: v.literal('signal'), signal }),
  fields({ type: v.literal('stop'), force: v.boolean() }),
]);

export const workerMessageSchema: v.GenericSchema<unknown, WorkerMessage> = v.variant('type', [
  fields({ type: v.literal('claim'), worker: v.pipe(v.string(), v.maxLength(300)) }),
  fields({ type: v.literal('started'), pids: v.array(count), pty: flag }),
  fields({ type: v.literal('output'), stream: v.picklist(['stdout', 'stderr']), bytes }),
  fields({ type: v.literal('written'), open: v.boolean() }),
  fields({
    type: v.literal('ended'),
    exits: v.array(fields({ exitCode: v.nullable(v.number()), signal: v.nullable(v.string()), brokenPipe: flag })),
    error: v.optional(fields({ code: v.fallback(v.picklist(RUNNER_CODES), 'SPAWN_FAILED'), message: v.string() })),
    leftRunning: v.optional(v.string()),
    pipeLeftOpen: flag,
  }),
]);

/** An engine never sends such a job, and a runner counts on that. */
function fitsTerminal({ pty, stages, stdin, stdout, stderr, mergeStderr, uid, gid }: Job): boolean {
  if (!pty) return true;
  const isPiped = mergeStderr === true && [stdin, stdout, stderr].every((each) => each === 'pipe');
  return isPiped && stages.length === 1 && (uid ?? gid ?? stages[0]!.argv0) === undefined;
}

/** Makes a message plain JSON. The schemas above turn it back. */
export function encode(message: HostMessage | WorkerMessage): Item['body'] {
  if (message.type === 'start') return { ...message, job: withRemovalsAsNull(message.job) };
  if (message.type !== 'write' && message.type !== 'output') return message;
  const { buffer, byteOffset, byteLength } = message.bytes;
  return { ...message, bytes: Buffer.from(buffer, byteOffset, byteLength).toString('base64') };
}
