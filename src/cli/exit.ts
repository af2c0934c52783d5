import { toFailure, type ErrorCode, type Failure } from '../../common/errors.js';
import { printerFor } from '../renderers/terminal.js';

/** As shells and `timeout` exit. Any other failure is 1. */
const EXIT_CODES: Partial<Record<ErrorCode, number>> = {
  BAD_INPUT: 2,
  BAD_JSON: 2,
  TIMEOUT: 124,
  SPAWN_FAILED: 126,
  FORBIDDEN: 126,
  NOT_FOUND: 127,
  UNKNOWN_ALIAS: 127,
};

export function reportThrown(thrown: unknown): void {
  const lostDirectory = (thrown as NodeJS.ErrnoException | undefined)?.syscall === 'uv_cwd';
  failWith(
    toFailure(
      lostDirectory ? 'The current directory is gone, or cannot be read. Change to another.' : thrown,
      'IO_ERROR',
    ),
  );
}

export function failWith({ code, message }: Failure): void {
  warn(message);
  process.exitCode = EXIT_CODES[code] ?? 1;
}

export function warn(message: string): void {
  printerFor(process.stderr)([`cmdux: ${message}`]);
}
