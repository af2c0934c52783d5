import type { Failure } from '../../common/errors.js';
import { selectCommands } from '../state/find-state.js';

/**
 * The latest 20 faults that belong to no run, such as a subscriber that threw or a full disk.
 *
 * @example
 * const banner = selectProblems(store.getState()).at(-1)?.message;
 */
export function selectProblems(root: object): readonly Failure[] {
  return selectCommands(root).problems;
}

/**
 * In a window, whether the state is following the host's. On the host it is always `true`.
 *
 * @example
 * const banner = useSelector(selectIsConnected) ? null : 'Reconnecting…';
 */
export function selectIsConnected(root: object): boolean {
  return !selectCommands(root).disconnected;
}
