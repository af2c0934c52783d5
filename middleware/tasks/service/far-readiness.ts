import { isRegExp } from '../../../common/validation/kinds.js';
import type { CommandsState } from '../../../reducers/state/state.js';
import type { TaskDefinition } from '../definition.js';
import { runsRemotely } from '../far-directories.js';

const LOOPBACK = /^((.+\.)?localhost\.?|127\.[\d.]+|0\.0\.0\.0|\[::1?\])$/;

/** A port or a loopback URL is asked on the host, which says nothing of a service on another machine. */
export function explainFarReadiness(state: CommandsState, { run, ready, options }: TaskDefinition): string | undefined {
  if (!ready || typeof ready === 'string' || isRegExp(ready)) return undefined;
  if (typeof ready !== 'number' && !LOOPBACK.test(new URL(ready.url).hostname)) return undefined;
  if (!runsRemotely(state, run, options)) return undefined;
  return (
    `\`ready\` names a ${typeof ready === 'number' ? 'port' : 'URL'} of this machine, and the service runs on another. ` +
    'Wait for text that it prints, or for a `url` that reaches it from here.'
  );
}
