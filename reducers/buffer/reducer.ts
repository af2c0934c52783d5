import { createReducer } from '@reduxjs/toolkit';
import { initialState } from '../state/state.js';
import { releaseBuffer, startBuffer } from './actions.js';

export const bufferReducer = createReducer(initialState, (builder) =>
  builder
    .addCase(startBuffer, (state) => {
      state.buffering = true;
    })
    .addCase(releaseBuffer, (state, { payload }) => {
      if (!payload?.ids) state.buffering = false;
    }),
);
