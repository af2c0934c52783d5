import { createReducer, freeze } from '@reduxjs/toolkit';
import { undrafted } from '../state/immer.js';
import { initialState, type CommandsState } from '../state/state.js';
import { setPolicy } from './actions.js';
import { checkPolicy } from './policy.js';

export const policyReducer = createReducer(initialState, (builder) =>
  builder.addCase(setPolicy, (state: CommandsState, { payload }) => {
    state.settings = freeze({ ...undrafted(state.settings), policy: checkPolicy(payload) }, true);
  }),
);
