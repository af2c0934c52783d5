import * as v from 'valibot';
import { badInput, type Failure } from '../../common/errors.js';
import { fields, parseOrThrow } from '../../common/validation/check.js';
import { isBytes } from '../../common/validation/kinds.js';
import { isSignal } from '../../middleware/runner/signals.js';
import { countSchema, delaySchema } from '../../reducers/options/run-options.js';
import type { FakeCall } from './fake-call.js';

/**
 * What a faked command does. By default it prints nothing and exits with 0.
 *
 * @example
 * const rejected: FakeReply = { exitCode: 1, stderr: 'rejected' };
 */
export interface FakeReply {
  stdout?: string | Uint8Array;
  stderr?: string | Uint8Array;
  exitCode?: number;
  /** It dies of this signal. */
  signal?: string;
  /** It cannot start, as in `{ code: 'NOT_FOUND', message: '…' }`. */
  error?: Failure;
  /** Milliseconds before it prints and exits. Fake timers control this. */
  delay?: number;
  /** After printing, it runs until it is stopped or the test calls `exit`. */
  keepRunning?: boolean;
}

type ReplyFunction = (call: FakeCall) => FakeReply | void | Promise<FakeReply | void>;

/** An array is a sequence: each call takes the next reply, and the last one repeats. */
export type Answer = FakeReply | ReplyFunction | readonly (FakeReply | ReplyFunction)[];

const output = v.optional(v.union([v.string(), v.custom<Uint8Array>(isBytes, 'must be text or bytes')]));
const replySchema = fields({
  stdout: output,
  stderr: output,
  exitCode: v.optional(countSchema),
  signal: v.optional(v.pipe(v.string(), v.check<string, string>(isSignal, 'must be a signal such as "SIGTERM"'))),
  error: v.optional(fields({ code: v.string(), message: v.string() })),
  delay: v.optional(delaySchema),
  keepRunning: v.optional(v.boolean()),
});

/** Checks an answer, and returns the function that gives its next reply or reply function. */
export function toSequence(answer: Answer, name: string): () => FakeReply | ReplyFunction {
  const given: (FakeReply | ReplyFunction)[] = [answer].flat();
  const replies = given.map((each) => (typeof each === 'function' ? each : checkReply(each, name)));
  if (replies.length === 0) throw badInput(`${name} is an empty sequence. Give at least one reply.`);
  let calls = 0;
  return () => replies[Math.min(calls++, replies.length - 1)]!;
}

export function checkReply(reply: unknown, name: string): FakeReply {
  return parseOrThrow(replySchema, reply, name) as FakeReply;
}
