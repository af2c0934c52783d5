import { mkdirSync, readdirSync, renameSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { CmduxError } from '../../../reducers/validation/errors.js';

const LONGEST_TURN = 10_000;
const LONGEST_WAIT = 60_000;
/** Windows refuses to replace a file while another process reads it. */
const WORTH_RETRYING = process.platform === 'win32' ? ['ENOENT', 'EPERM', 'EBUSY'] : ['ENOENT'];

/**
 * Replaces a file atomically, one process at a time. `compose` may read the file, and may be called again.
 *
 * A writer puts an empty draft in the file's lock folder, and has its turn if that draft is alone there. Renaming the
 * draft over the file both commits and unlocks, so a writer whose draft was removed as abandoned cannot commit late.
 * Lock libraries lack that guarantee, and add signal handlers that would keep a busy pack from being cancelled.
 */
export function replaceFile(file: string, compose: () => string): void {
  const lock = `${file}.lock`;
  const deadline = performance.now() + LONGEST_WAIT;
  while (!tryTurn(file, lock, compose)) {
    if (performance.now() > deadline)
      throw new CmduxError({ code: 'IO_ERROR', message: `${file} stayed busy for a minute. Try again.` });
    Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, Math.random() * 40);
  }
}

function tryTurn(file: string, lock: string, compose: () => string): boolean {
  const name = `${process.pid}-${Date.now()}-${Math.random().toString(36).slice(2)}`;
  const draft = join(lock, name);
  mkdirSync(lock, { recursive: true, mode: 0o700 });
  writeFileSync(draft, '', { flag: 'wx', mode: 0o600 });
  try {
    const rivals = readdirSync(lock).filter((other) => other !== name);
    for (const rival of rivals.filter(isAbandoned)) rmSync(join(lock, rival), { force: true, recursive: true });
    if (rivals.length > 0) return false;
    // `r+` does not bring back a draft that has been removed.
    writeFileSync(draft, compose(), { flag: 'r+', flush: true });
    renameSync(draft, file);
    return true;
  } catch (thrown) {
    if (WORTH_RETRYING.includes(codeOf(thrown))) return false;
    throw thrown;
  } finally {
    rmSync(draft, { force: true });
  }
}

/** A wrong yes, as for a process in another container, only costs that writer its turn. */
function isAbandoned(draft: string): boolean {
  const [pid = 0, since = 0] = draft.split('-').map(Number);
  if (!(pid > 0 && Math.abs(Date.now() - since) < LONGEST_TURN)) return true;
  try {
    return !process.kill(pid, 0);
  } catch (thrown) {
    return codeOf(thrown) !== 'EPERM';
  }
}

function codeOf(thrown: unknown): string {
  return String((thrown as NodeJS.ErrnoException | undefined)?.code);
}
