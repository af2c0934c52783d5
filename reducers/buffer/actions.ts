import { createAction } from '@reduxjs/toolkit';
import type { RequestCreator } from '../state/creators.js';

export type StartBufferAction = { type: 'START_ACTION_BUFFER' };
export type ReleaseBufferAction = { type: 'RELEASE_ACTION_BUFFER'; payload?: { ids: readonly string[] } };
export type DiscardBufferAction = { type: 'DISCARD_ACTION_BUFFER'; payload?: { ids: readonly string[] } };
export type BufferAction = StartBufferAction | ReleaseBufferAction | DiscardBufferAction;

type Ids = string | readonly string[];

/**
 * Holds every request from now on.
 *
 * @example
 * store.dispatch(startBuffer());
 */
export const startBuffer: RequestCreator<StartBufferAction, []> = createAction('START_ACTION_BUFFER', () => ({
  payload: undefined,
}));

/**
 * Lets everything go, in order, and stops holding. With ids, lets only those go and holds on. A request with
 * `hold: true` goes only when it is named.
 *
 * @example
 * store.dispatch(releaseBuffer([handle.id]));
 */
export const releaseBuffer: RequestCreator<ReleaseBufferAction, [ids?: Ids]> = createAction(
  'RELEASE_ACTION_BUFFER',
  prepareIds,
);

/**
 * Ends all held requests, or those named, as `cancelled`. The buffer goes on holding if it was.
 *
 * @example
 * store.dispatch(discardBuffer([handle.id]));
 */
export const discardBuffer: RequestCreator<DiscardBufferAction, [ids?: Ids]> = createAction(
  'DISCARD_ACTION_BUFFER',
  prepareIds,
);

function prepareIds(ids?: Ids): { payload: ReleaseBufferAction['payload'] } {
  return { payload: ids === undefined ? undefined : { ids: typeof ids === 'string' ? [ids] : ids } };
}
