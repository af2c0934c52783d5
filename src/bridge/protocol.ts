import type { Failure } from '../../common/errors.js';

/**
 * Besides the transport's own messages, a client sends `hello { token }` and `request { number, action | call }`, and
 * the host answers with `welcome { prefix, next, token }` and these replies. Both ends derive a request's id from the
 * prefix and the number. So a handle has its id at once, although the client cannot choose it. The token lets a client
 * that was cut off go on as the same client.
 */
export type Reply = { id: string } & ({ result: unknown } | { error: Failure });

/** What a handle asks of the host. These are not actions, so nothing records them. `id` is a run's. */
export type Call =
  | { verb: 'await' | 'endInput'; id: string }
  | { verb: 'resize'; id: string; columns: number; rows: number }
  | { verb: 'write'; id: string; text: string }
  /** `follow` opens a reader and `read` goes on with it. Both are answered once there is output. */
  | { verb: 'follow'; id: string; reader: number }
  | { verb: 'read' | 'unfollow'; reader: number };

export type Request = { action: unknown } | { call: Call };

export function requestId(prefix: string, number: number): string {
  return `${prefix}r${number}`;
}

/** The prefix in the id of a client's request, or of a task in its list. */
export function prefixOf(id: string): string | undefined {
  return /^(.+-\d+)r\d/.exec(id)?.[1];
}

/** In characters of JSON. */
export const MAX_REQUEST_LENGTH = 256 * 1024;
export const MAX_PENDING = 1000;

export const TOO_LARGE: Failure = {
  code: 'LIMIT',
  message: 'A request over the bridge is plain JSON of at most 256 kB.',
};
export const TOO_MANY: Failure = {
  code: 'LIMIT',
  message: 'This window has 1,000 requests pending. Wait for some to end.',
};
