import { isAction, type Middleware } from '@reduxjs/toolkit';
import * as v from 'valibot';
import { parseOrThrow, fields } from '../../common/validation/check.js';
import { ActionBuffer, type Bufferable, type BufferOptions } from './action-buffer.js';

const optionsSchema = fields({
  startBuffered: v.optional(v.boolean()),
  startBufferActionType: v.optional(v.string()),
  releaseBufferActionType: v.optional(v.string()),
  discardBufferActionType: v.optional(v.string()),
  bufferedActionTypes: v.optional(v.union([v.array(v.string()), v.literal('all')])),
});

/**
 * Holds chosen actions until a control action releases them, in any Redux store.
 *
 * @example
 * const buffer = createBufferActionsMiddleware({ startBuffered: true, bufferedActionTypes: ['SAVE'] });
 * const store = configureStore({ reducer, middleware: (all) => all().concat(buffer) });
 * store.dispatch({ type: 'SAVE' }); // waits
 * store.dispatch(releaseBuffer());
 */
export function createBufferActionsMiddleware(options: BufferOptions = {}): Middleware {
  const checked = parseOrThrow(optionsSchema, options, 'options');
  return () => (next) => {
    const buffer = new ActionBuffer<Bufferable>(checked, next);
    return (action) => (isAction(action) ? buffer.dispatch(action) : next(action));
  };
}
