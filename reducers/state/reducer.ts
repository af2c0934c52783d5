import type { Action } from '@reduxjs/toolkit';
import { previewCommand, replaceMappings } from '../mapper/reducer.js';
import { addOutput, addRun, finishRun, interruptRuns, queueRun, retryRun, startRun } from '../runs/reducer.js';
import {
  addList,
  advance,
  finishTask,
  interruptTasks,
  linkToTask,
  readyService,
  restartClock,
  showOutput,
  updateTask,
} from '../tasks/reducer.js';
import type { CommandsAction } from './actions.js';
import { freeze } from './freeze.js';
import { initialState, type CommandsState } from './state.js';

const KEPT_PROBLEMS = 20;

/** The middleware reduces each action on its live state just before the store does, so the two can share the work. */
let latest: [state: CommandsState, action: Action, next: CommandsState] | undefined;

/**
 * Holds the mappings and the record of what ran. Mount it under any key of the root state.
 *
 * @example
 * configureStore({ reducer: { commands: commandsReducer }, middleware: (all) => all().concat(commands.middleware) });
 */
export function commandsReducer(state: CommandsState = initialState, action: Action): CommandsState {
  const known = latest?.[0] === state && latest[1] === action ? latest[2] : undefined;
  // Frozen, so that the toolkit's mutation check has no need to look inside.
  const next = known ?? Object.freeze(reduce(state, action as CommandsAction));
  latest = known || next === state ? undefined : [state, action, next];
  return next;
}

function reduce(state: CommandsState, action: CommandsAction): CommandsState {
  switch (action.type) {
    case 'ENGINE_STARTED':
      // A preloaded state may hold runs that belonged to an earlier process.
      return {
        ...interruptTasks(interruptRuns(state, action.meta.at), action.meta.at),
        ...freeze(action.payload),
      };
    case 'PROBLEM_REPORTED':
      return { ...state, problems: freeze([...state.problems, action.payload].slice(-KEPT_PROBLEMS)) };
    case 'MAP_COMMAND':
      return previewCommand(state, action.payload);
    case 'SET_MAPPINGS':
      return replaceMappings(state, action);
    case 'START_ACTION_BUFFER':
      return { ...state, buffering: true };
    case 'RELEASE_ACTION_BUFFER':
      return action.payload?.ids ? state : { ...state, buffering: false };
    case 'MAP_AND_RUN':
      // Without the middleware there is no id, and nothing will run.
      return action.meta?.id ? linkToTask(addRun(state, action.payload, action.meta), action.meta) : state;
    case 'EXEC_REQUEST':
      return queueRun(restartClock(state, action.payload.id, action.meta.at), action.payload.id, action.meta.at);
    case 'RUN_STARTED':
      return startRun(state, action.payload, action.meta.at);
    case 'RUN_OUTPUT':
      return addOutput(state, action.payload);
    case 'RUN_RETRYING':
      return retryRun(state, action.payload);
    case 'RUN_FINISHED':
      return finishRun(state, action.payload, action.meta.at);
    case 'RUN_TASKS':
      return action.meta?.id ? addList(state, action.payload.plan, action.meta) : state;
    case 'CANCEL_TASKS':
      return advance(state, { type: 'cancel', force: false, ...action.payload }, action.meta?.at);
    case 'TASK_APPROVED':
      return updateTask(state, action.payload.id, { status: 'running', startedAt: action.meta.at });
    case 'TASK_OPENED':
      return advance(state, { type: 'open', id: action.payload.id }, action.meta.at);
    case 'TASK_UPDATED':
      return updateTask(state, action.payload.id, freeze(action.payload));
    case 'TASK_OUTPUT':
      return showOutput(state, action.payload);
    case 'TASK_READY':
      return readyService(state, action.payload.id, action.meta.at);
    case 'TASK_FINISHED':
      return finishTask(state, action.payload, action.meta.at);
    default:
      return state;
  }
}
