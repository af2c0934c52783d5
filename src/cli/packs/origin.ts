import { existsSync, statSync } from 'node:fs';
import { join, posix, resolve } from 'node:path';
import { badInput, excerpt } from '../../../common/errors.js';

/** Where a pack comes from. */
export interface Origin {
  source: string;
  /** Inside `source`. */
  path: string;
  isGit: boolean;
}

const SCHEMES = ['https', 'http', 'ssh', 'git', 'file'];
const WITH_SCHEME = /^([a-z][a-z\d+.-]*):\/\/([^/]*)/i;
/** As in `git@host:team/pack`. One letter before the colon is a Windows drive. */
const SCP_LIKE = /^(?:\w[\w.-]*@)?\w[\w.-]+:(?!:)[^@]+$/;

export function readOrigin(typed: string, inside = '.'): Origin {
  const path = posix.join('.', inside.replaceAll('\\', '/'), '.').replace(/\/$/, '');
  if (path.split('/')[0] === '..')
    throw badInput(`--path must stay inside the source, and ${excerpt(inside)} leaves it.`);
  if (existsSync(typed)) {
    const source = resolve(typed);
    if (!statSync(source).isDirectory())
      throw badInput(`${source} is a file. Link the folder that holds the map file.`);
    return { source, path, isGit: isBareRepository(source) };
  }
  checkUrl(typed);
  return { source: typed, path, isGit: true };
}

export function isSameOrigin(one: Omit<Origin, 'isGit'>, other: Omit<Origin, 'isGit'>): boolean {
  return one.source === other.source && one.path === other.path;
}

function isBareRepository(folder: string): boolean {
  return ['HEAD', 'objects', 'refs'].every((name) => existsSync(join(folder, name)));
}

/** A URL is printed and kept, so it must hold no secret, and a refusal must not repeat one. */
function checkUrl(url: string): void {
  const [, scheme = '', authority = ''] = WITH_SCHEME.exec(url) ?? [];
  const hasSecret = /^http/i.test(scheme) ? /[@?]/.test(url) : /^[^:]*:[^@]*@/.test(authority);
  if (hasSecret)
    throw badInput('Take the user name, password or token out of the URL. git will ask, or use its credential helper.');
  if (scheme ? SCHEMES.includes(scheme.toLowerCase()) && !/(^|@)-/.test(authority) : SCP_LIKE.test(url)) return;
  const shown = excerpt(url.replace(/^.*@/s, '…@'), 200);
  throw badInput(`${shown} is neither a folder nor a git URL (${SCHEMES.join(', ')} or user@host:path).`);
}
