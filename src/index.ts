export * from './core.js';

export type { Commands } from '../middleware/commands/commands.js';
export type { EngineOptions } from '../middleware/commands/options.js';
export type { ProcessHandle } from '../middleware/exec/handle.js';
export type { LiveRunOptions, Transform } from '../middleware/intake/live-options.js';
export type { RequiredProgram } from '../middleware/requirements/requirements.js';
export { helperRunner, type HelperRunnerOptions } from '../middleware/runner/helper/helper-runner.js';
export type { HelperProcess } from '../middleware/runner/helper/launch.js';
export { localRunner } from '../middleware/runner/local/local-runner.js';
export type { Job, JobControl, Runner, RunnerEvent } from '../middleware/runner/runner.js';
export type { TaskControls, TaskDefinition, TaskList } from '../middleware/tasks/definition.js';
export type { RunTasksOptions } from '../middleware/tasks/prepare-list.js';
export type { Renderer } from '../middleware/tasks/renderer.js';
export { CommandMapper } from './command-mapper/command-mapper.js';
export { loadConfig, type Config } from './config/load-config.js';
export { createCommandsMiddleware } from './engine/commands-middleware.js';
export { createEngine, type Engine } from './engine/engine.js';
