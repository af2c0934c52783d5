import { selectCommands } from '../state/find-state.js';

/**
 * Whether new requests are being held.
 *
 * @example
 * const paused = useSelector(selectIsBuffering);
 */
export function selectIsBuffering(root: object): boolean {
  return selectCommands(root).buffering;
}
