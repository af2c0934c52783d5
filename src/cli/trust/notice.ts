import type { Layer } from '../../config/load-config.js';
import { spelledOut } from '../../renderers/text.js';
import { hasAlias } from '../built-ins.js';
import type { ProjectTrust } from './project-trust.js';

/** One line that says why a project is left out, if it is. */
export function noticeOf(trust: ProjectTrust, layers: readonly Layer[]): string | undefined {
  if (trust.status === 'none' || trust.status === 'trusted') return undefined;
  if (trust.status === 'unknown') return `Only your own aliases apply here. ${spelledOut(trust.cause)}`;
  const problem = trust.status === 'changed' ? 'has changed since you trusted it' : 'is not trusted';
  const command = hasAlias(layers, 'trust') ? 'cmdux --builtin trust' : 'cmdux trust';
  return `${spelledOut(trust.file)} ${problem}. Read it, then run \`${command}\` to use the project's aliases.`;
}
