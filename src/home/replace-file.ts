import * as fs from 'node:fs';
import { dirname, join, resolve } from 'node:path';
import { CmduxError, codeOf } from '../../common/errors.js';

const MAX_LOCK_MS = 10_000;
const MAX_WAIT_MS = 60_000;
const MAX_REFUSED_MS = 5000;

/**
 * Replaces a file atomically, one process at a time. `compose` may read the file, and may be called again.
 * A symbolic link stays one, and the file keeps its permissions and owner. A new file is its owner's alone.
 *
 * A writer puts an empty draft in the file's lock folder, and has its turn if that draft is alone there. Renaming the
 * draft over the file both commits and unlocks, so a writer whose draft was removed as abandoned cannot commit late.
 * Lock libraries lack that guarantee, and add signal handlers that would keep a busy pack from being cancelled.
 */
export function replaceFile(file: string, compose: () => string | Uint8Array): void {
  const target = followLinks(file);
  const deadline = performance.now() + MAX_WAIT_MS;
  let refusedSince: number | undefined;
  for (;;) {
    try {
      if (tryTurn(target, compose)) return;
      refusedSince = undefined;
    } catch (thrown) {
      refusedSince ??= performance.now();
      if (!mayBeInUse(thrown) || performance.now() - refusedSince > MAX_REFUSED_MS) throw thrown;
    }
    if (performance.now() > deadline)
      throw new CmduxError({ code: 'IO_ERROR', message: `${file} stayed busy for a minute. Try again.` });
    Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, Math.random() * 40);
  }
}

function tryTurn(file: string, compose: () => string | Uint8Array): boolean {
  const name = `${process.pid}-${Date.now()}-${Math.random().toString(36).slice(2)}`;
  const lock = `${file}.lock`;
  const draft = join(lock, name);
  try {
    fs.mkdirSync(lock, { recursive: true, mode: 0o700 });
    fs.writeFileSync(draft, '', { flag: 'wx', mode: 0o600 });
    const rivals = fs.readdirSync(lock).filter((other) => other !== name);
    for (const rival of rivals.filter(isAbandoned)) fs.rmSync(join(lock, rival), { force: true, recursive: true });
    if (rivals.length > 0) return false;
    // `r+` does not bring back a draft that has been removed.
    fs.writeFileSync(draft, compose(), { flag: 'r+', flush: true });
    copyPermissions(file, draft);
    fs.renameSync(draft, file);
    return true;
  } catch (thrown) {
    if (codeOf(thrown) === 'ENOENT') return false;
    throw thrown;
  } finally {
    leave(lock, draft);
  }
}

/** Windows refuses to replace a file while another process reads it, with the code that it also gives for good. */
function mayBeInUse(thrown: unknown): boolean {
  if (process.platform !== 'win32' || !['EPERM', 'EBUSY'].includes(codeOf(thrown))) return false;
  return (thrown as NodeJS.ErrnoException).syscall !== 'access';
}

function copyPermissions(file: string, draft: string): void {
  const before = fs.statSync(file, { throwIfNoEntry: false });
  if (!before) return;
  // A rename would replace a read-only file too.
  fs.accessSync(file, fs.constants.W_OK);
  if (process.getuid?.() === 0) fs.chownSync(draft, before.uid, before.gid);
  fs.chmodSync(draft, before.mode);
}

function leave(lock: string, draft: string): void {
  try {
    fs.rmSync(draft, { force: true });
    fs.rmdirSync(lock);
  } catch {
    // Another writer is waiting in it, and will remove it.
  }
}

/** Unlike `realpath`, this follows a link to a file that is yet to be made. A loop of links makes `stat` throw. */
function followLinks(file: string): string {
  if (fs.statSync(file, { throwIfNoEntry: false })) return fs.realpathSync(file);
  if (!fs.lstatSync(file, { throwIfNoEntry: false })) return file;
  return followLinks(resolve(fs.realpathSync(dirname(file)), fs.readlinkSync(file)));
}

/** A wrong yes, as for a process in another container, only costs that writer its turn. */
function isAbandoned(draft: string): boolean {
  const [pid = 0, since = 0] = draft.split('-').map(Number);
  if (!(pid > 0 && Math.abs(Date.now() - since) < MAX_LOCK_MS)) return true;
  try {
    return !process.kill(pid, 0);
  } catch (thrown) {
    return codeOf(thrown) !== 'EPERM';
  }
}
