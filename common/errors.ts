import { isError } from './validation/kinds.js';

/** Why something failed. Later releases may add codes. */
export type ErrorCode =
  | 'BAD_INPUT'
  | 'UNKNOWN_ALIAS'
  | 'NOT_FOUND'
  | 'BAD_CWD'
  | 'SPAWN_FAILED'
  | 'EXIT_CODE'
  | 'SIGNAL'
  | 'TIMEOUT'
  | 'BAD_JSON'
  | 'IO_ERROR'
  | 'REQUIREMENT'
  | 'LIMIT'
  | 'RUNNER_LOST'
  | 'FORBIDDEN'
  | 'CANCELLED'
  | 'INTERRUPTED'
  | 'TASK_FAILED'
  | 'APP_ERROR'
  | 'HISTORY';

/** A failure as plain data, fit for actions and state. */
export interface Failure {
  code: ErrorCode;
  message: string;
}

/** The result of something that is expected to fail now and then. */
export type Outcome<Value extends object> = ({ ok: true } & Value) | { ok: false; error: Failure };

/**
 * What cmdux throws. From `unwrap()` it also carries the result or the report.
 *
 * @example
 * try { await engine.run('g push').unwrap(); }
 * catch (error) { if (error instanceof CmduxError && error.code === 'TIMEOUT') retryLater(); }
 */
export class CmduxError<Result = unknown> extends Error {
  override readonly name = 'CmduxError';
  readonly code: ErrorCode;
  declare readonly result?: Result;

  constructor({ code, message }: Failure, result?: Result) {
    super(message);
    this.code = code;
    if (result !== undefined) this.result = result;
  }

  /** Each of an app's bundles has its own copy of this class, and `instanceof` accepts an error from any of them. */
  static override [Symbol.hasInstance](value: unknown): boolean {
    if (Function.prototype[Symbol.hasInstance].call(this, value)) return true;
    // Not for a subclass. Naming the class here would make the bundler rename it, and errors print by that name.
    return Object.getPrototypeOf(this) === Error && isError(value) && value.name === 'CmduxError';
  }
}

export function badInput(message: string): CmduxError {
  return new CmduxError({ code: 'BAD_INPUT', message });
}

export function refuse(code: ErrorCode, message: string): { ok: false; error: Failure } {
  return { ok: false, error: { code, message } };
}

/** Turns anything that was thrown into plain data. Our own errors keep their code. */
export function toFailure(thrown: unknown, code: ErrorCode): Failure {
  return { code: thrown instanceof CmduxError ? thrown.code : code, message: messageOf(thrown) };
}

export function messageOf(thrown: unknown): string {
  if (isError(thrown)) return thrown.message || thrown.name;
  try {
    return typeof thrown === 'string' ? thrown : (JSON.stringify(thrown) ?? String(thrown));
  } catch {
    return 'An unprintable value was thrown.';
  }
}

/** The code of a system error, such as `ENOENT`. */
export function codeOf(thrown: unknown): string {
  return String((thrown as { code?: unknown } | undefined)?.code);
}

/** Shortens users' text for a message. */
export function excerpt(text: string, length = 80): string {
  return text.length > length ? `${text.slice(0, length)}…` : text;
}
