import { randomUUID } from 'node:crypto';
import * as fs from 'node:fs';
import { dirname, resolve } from 'node:path';
import { CmduxError, messageOf } from '../../../reducers/validation/errors.js';

/** Writes a file whole or not at all. A symbolic link stays one, and the file keeps its permissions and owner. */
export function replaceFile(file: string, bytes: Uint8Array): void {
  let draft: string | undefined;
  try {
    const target = followLinks(file);
    const before = fs.statSync(target, { throwIfNoEntry: false });
    // A rename would replace a read-only file too.
    if (before) fs.accessSync(target, fs.constants.W_OK);
    fs.mkdirSync(dirname(target), { recursive: true });
    draft = `${target}.${randomUUID()}.tmp`;
    fs.writeFileSync(draft, bytes, { flag: 'wx', mode: before?.mode, flush: true });
    if (before && process.getuid?.() === 0) fs.chownSync(draft, before.uid, before.gid);
    if (before) fs.chmodSync(draft, before.mode);
    fs.renameSync(draft, target);
  } catch (thrown) {
    if (draft) fs.rmSync(draft, { force: true });
    throw new CmduxError({ code: 'IO_ERROR', message: `${file} cannot be written: ${messageOf(thrown)}` });
  }
}

/** Unlike `realpath`, this follows a link to a file that is yet to be made. A loop of links makes `stat` throw. */
function followLinks(file: string): string {
  if (fs.statSync(file, { throwIfNoEntry: false })) return fs.realpathSync(file);
  if (!fs.lstatSync(file, { throwIfNoEntry: false })) return file;
  return followLinks(resolve(fs.realpathSync(dirname(file)), fs.readlinkSync(file)));
}
