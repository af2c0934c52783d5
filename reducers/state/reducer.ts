import { current, freeze, isDraft, type Action, type Draft } from '@reduxjs/toolkit';
import { bufferReducer } from '../buffer/reducer.js';
import { engineReducer } from '../engine/reducer.js';
import { mapperReducer } from '../mapper/reducer.js';
import { policyReducer } from '../policy/reducer.js';
import { runsReducer } from '../runs/reducer.js';
import { tasksReducer } from '../tasks/reducer.js';
import { isCommandsAction, isUnmarkedLifecycleAction, type CheckedAction } from './actions.js';
import type { Stamp } from './creators.js';
import { fromDevTools } from './dev-tools.js';
import { produce } from './immer.js';
import { initialState, type CommandsState } from './state.js';

/** Each has the case reducers of one feature. Tasks come before runs, since they ask whether a run was held. */
const FEATURES = [engineReducer, mapperReducer, policyReducer, bufferReducer, tasksReducer, runsReducer];

/** An action with a second copy of its `meta`, for a store whose middleware replaces the first. */
export type WithSpareMeta = Action & { meta?: Stamp; cmduxMeta?: Stamp };

/**
 * Holds the mappings and the record of what ran. Mount it anywhere in the root state.
 *
 * @example
 * configureStore({ reducer: { commands: commandsReducer }, middleware: (all) => all().concat(commands.middleware) });
 */
export function commandsReducer(given: CommandsState = initialState, action: Action): CommandsState {
  const { cmduxMeta: meta } = action as WithSpareMeta;
  if (meta) action = { ...action, meta } as Action;
  // A parent reducer may pass its own Immer draft. Our records must not keep parts of it, since Immer revokes them.
  const state = fromDevTools(isDraft(given) ? current<CommandsState>(given as Draft<CommandsState>) : given);
  if (!isCommandsAction(action) && !isReplayed(action, state)) return state;
  const { cmdux, step } = (action as WithSpareMeta).meta ?? {};
  // A middleware has held it back, and a sync has brought its effect meanwhile.
  if (cmdux === state?.engine && step! <= state?.step) return state;
  // An app may have reset our part to `null` or `{}`, and the sync must be able to put that right.
  const base = action.type === 'STORE_SYNCED' && !state?.cmduxState ? initialState : state;
  const next = produce(base, (draft) => {
    if (step !== undefined) countStep(draft, cmdux, step);
    // A toolkit reducer that is given a draft changes that draft.
    for (const reducer of FEATURES) reducer(draft, action);
  });
  // Frozen, so that the toolkit's mutation check has no need to look inside.
  return freeze(next);
}

/**
 * An earlier release did not mark its lifecycle actions, and DevTools may import a session that it saved. Such actions
 * count only in a state that has no engine, so an app's own are still ignored while the middleware runs.
 */
function isReplayed(action: Action, state: CommandsState): action is CheckedAction {
  return !state?.engine && isUnmarkedLifecycleAction(action);
}

/** Notes which of the engine's actions this state has seen, so that the middleware can tell when it missed one. */
function countStep(state: CommandsState, engine: Stamp['cmdux'], step: number): void {
  if (engine !== state.engine || step !== state.step + 1) state.hasMissedStep = true;
  state.step = step;
}
