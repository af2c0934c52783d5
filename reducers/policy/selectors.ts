import { selectCommands } from '../state/find-state.js';
import type { Policies } from './policy.js';

/**
 * The policy in force, if there is one. Save it to keep what the user has always allowed.
 *
 * @example
 * await writeFile('policy.json', JSON.stringify(selectPolicy(store.getState())));
 */
export function selectPolicy(root: object): Policies | undefined {
  return selectCommands(root).settings.policy;
}
