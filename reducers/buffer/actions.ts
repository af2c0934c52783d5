export type StartBufferAction = { type: 'START_ACTION_BUFFER' };
export type ReleaseBufferAction = { type: 'RELEASE_ACTION_BUFFER'; payload?: { ids: readonly string[] } };
export type DiscardBufferAction = { type: 'DISCARD_ACTION_BUFFER'; payload?: { ids: readonly string[] } };
export type BufferAction = StartBufferAction | ReleaseBufferAction | DiscardBufferAction;

/**
 * Holds every request from now on.
 *
 * @example
 * store.dispatch(startBuffer());
 */
export function startBuffer(): StartBufferAction {
  return { type: 'START_ACTION_BUFFER' };
}

/**
 * Lets everything go, in order, and stops holding. With ids, lets only those go and holds on. A request with
 * `hold: true` goes only when it is named.
 *
 * @example
 * store.dispatch(releaseBuffer([handle.id]));
 */
export function releaseBuffer(ids?: string | readonly string[]): ReleaseBufferAction {
  return { type: 'RELEASE_ACTION_BUFFER', ...naming(ids) };
}

/**
 * Ends all held requests, or those named, as `cancelled`. The buffer goes on holding if it was.
 *
 * @example
 * store.dispatch(discardBuffer([handle.id]));
 */
export function discardBuffer(ids?: string | readonly string[]): DiscardBufferAction {
  return { type: 'DISCARD_ACTION_BUFFER', ...naming(ids) };
}

function naming(ids?: string | readonly string[]): Pick<ReleaseBufferAction, 'payload'> {
  return ids === undefined ? {} : { payload: { ids: typeof ids === 'string' ? [ids] : ids } };
}
