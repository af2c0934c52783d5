export type { BufferOptions } from '../middleware/buffer/action-buffer.js';
export { createBufferActionsMiddleware } from '../middleware/buffer/buffer-middleware.js';
export { discardBuffer, releaseBuffer, startBuffer } from '../reducers/buffer/actions.js';
export { selectIsBuffering } from '../reducers/buffer/selectors.js';
export { engineStarted, problemReported, storeSynced } from '../reducers/engine/actions.js';
export { selectIsConnected, selectProblems } from '../reducers/engine/selectors.js';
export { mapCommand, setMappings } from '../reducers/mapper/actions.js';
export type { Preview } from '../reducers/mapper/preview.js';
export type { Mapping } from '../reducers/mapper/mapping.js';
export { resolveCommand, type Command, type Stage } from '../reducers/mapper/resolve.js';
export { selectMappings, selectMappingsError, selectPreview } from '../reducers/mapper/selectors.js';
export { alwaysAllow, setPolicy } from '../reducers/policy/actions.js';
export type { Policy, PolicyDecision } from '../reducers/policy/policy.js';
export { selectPolicy } from '../reducers/policy/selectors.js';
export type { RunOptions } from '../reducers/options/run-options.js';
export type { TerminalSize } from '../reducers/options/terminal.js';
export {
  cancelRun,
  execRequest,
  mapAndRun,
  runFinished,
  runOutput,
  runResized,
  runRetrying,
  runStarted,
  type MapAndRunAction,
} from '../reducers/runs/actions.js';
export type { RunHandle, RunResult, Settled } from '../middleware/live/run-handle.js';
export type { Run, RunStatus } from '../reducers/runs/run.js';
export { selectHeldRuns, selectPendingRuns, selectRun, selectRuns } from '../reducers/runs/selectors.js';
export type { CommandsAction } from '../reducers/state/actions.js';
export { commandsReducer } from '../reducers/state/reducer.js';
export { devToolsOptions } from '../reducers/state/dev-tools.js';
export type { CommandsState } from '../reducers/state/state.js';
export {
  cancelTasks,
  restartTask,
  runTasks,
  taskApproved,
  taskFinished,
  taskOpened,
  taskOutput,
  taskReady,
  taskRestarting,
  taskUpdated,
  type RunTasksAction,
} from '../reducers/tasks/actions.js';
export type { TaskData } from '../reducers/tasks/definition.js';
export type { TaskReport, TaskResult, TasksHandle } from '../middleware/live/tasks-handle.js';
export { selectTask, selectTaskLists } from '../reducers/tasks/selectors.js';
export type { Task, TaskStatus } from '../reducers/tasks/task.js';
export { CmduxError, type ErrorCode, type Failure } from '../common/errors.js';
export type { Chunk } from '../middleware/live/attach/follow-output.js';
