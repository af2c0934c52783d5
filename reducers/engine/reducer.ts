import { createReducer, freeze } from '@reduxjs/toolkit';
import type { Stamp } from '../state/creators.js';
import { undrafted } from '../state/immer.js';
import { initialState, type CommandsState } from '../state/state.js';
import { engineStarted, problemReported, storeSynced } from './actions.js';
import { mergeStoredState } from './merge-stored-state.js';

const MAX_PROBLEMS = 20;

export const engineReducer = createReducer(initialState, (builder) =>
  builder
    .addCase(engineStarted, (state, { payload, meta }) => {
      const fresh = { ...initialState, ...freeze(payload, true), engine: meta.cmdux ?? null };
      // The store may have been preloaded with the records of an earlier process.
      replaceState(
        state,
        mergeStoredState(fresh, { state: undrafted<CommandsState>(state), wasReset: false }, meta.at),
        meta,
      );
    })
    .addCase(storeSynced, (state, { payload, meta }) => replaceState(state, payload, meta))
    .addCase(problemReported, (state, { payload }) => {
      state.problems.push(freeze(payload));
      if (state.problems.length > MAX_PROBLEMS) state.problems.shift();
    }),
);

function replaceState(state: CommandsState, next: CommandsState, { step = 0 }: Stamp): void {
  Object.assign(state, next);
  state.step = step;
  state.hasMissedStep = false;
}
