import {
  configureStore,
  createAsyncThunk,
  createListenerMiddleware,
  createSlice,
  isAnyOf,
  type Dispatch,
  type UnknownAction,
} from '@reduxjs/toolkit';
import { useDispatch } from 'react-redux';
import { expectTypeOf } from 'vitest';
import {
  commandsReducer,
  createCommandsMiddleware,
  createEngine,
  mapAndRun,
  releaseBuffer,
  selectRun,
  cancelRun,
  devToolsOptions,
  runFinished,
  runOutput,
  runTasks,
  taskFinished,
  type CommandsDispatch,
  type Engine,
  type Failure,
  type MapAndRunAction,
  type RunResult,
  type TasksHandle,
  type ProcessHandle,
  type Run,
} from '../../src/index.js';

const engine = createEngine();
const commands = createCommandsMiddleware();
const store = configureStore({
  reducer: { commands: commandsReducer },
  devTools: devToolsOptions,
  middleware: (getDefault) => getDefault().concat(commands.middleware),
});

expectTypeOf(engine.dispatch(mapAndRun('g s'))).toEqualTypeOf<ProcessHandle>();
expectTypeOf(engine.dispatch({ type: 'MAP_AND_RUN', payload: { command: 'g s' } })).toEqualTypeOf<ProcessHandle>();
expectTypeOf(engine.store.dispatch(mapAndRun('g s'))).toEqualTypeOf<ProcessHandle>();
expectTypeOf(store.dispatch(mapAndRun('g s', { timeout: 1 }))).toEqualTypeOf<ProcessHandle>();
expectTypeOf(store.dispatch(mapAndRun('g s', { lines: true }))).toEqualTypeOf<ProcessHandle<string[]>>();
expectTypeOf(store.dispatch(releaseBuffer()).type).toEqualTypeOf<'RELEASE_ACTION_BUFFER'>();
expectTypeOf(engine.run('cat', { encoding: 'buffer', input: process.stdin })).toEqualTypeOf<
  ProcessHandle<Uint8Array>
>();
expectTypeOf(selectRun(store.getState(), 'id')).toEqualTypeOf<Run | undefined>();

void engine.run('ls', {
  *stdout(line) {
    expectTypeOf(line).toEqualTypeOf<string>();
    yield line;
  },
});

// @ts-expect-error A stream cannot go in an action.
mapAndRun('cat', { input: process.stdin });
// @ts-expect-error The option is misspelt.
void engine.run('ls', { timeOut: 1 });
// @ts-expect-error The option is misspelt, beside one that is not.
mapAndRun('ls', { lines: true, timeOut: 1 });

// Requests go to a dispatch that knows nothing of cmdux.
declare const plain: Dispatch;
plain(mapAndRun('g s'));
plain(runTasks('release'));
useDispatch()(mapAndRun('g s', { lines: true }));
createAsyncThunk('status', (_, { dispatch }) => [dispatch(mapAndRun('g s')), dispatch(runTasks('release'))]);
createListenerMiddleware().startListening({
  actionCreator: runFinished,
  effect: ({ payload, meta }, { dispatch }) => void dispatch(mapAndRun(['notify', payload.status, String(meta.at)])),
});

// A typed dispatch gives the handle, wherever the middleware stands.
expectTypeOf(store.dispatch(runTasks('release'))).toEqualTypeOf<TasksHandle>();
expectTypeOf(store.dispatch({ type: 'MAP_AND_RUN', payload: 'g s' })).toEqualTypeOf<ProcessHandle>();
expectTypeOf(useDispatch.withTypes<CommandsDispatch & Dispatch>()()(mapAndRun('g s'))).toEqualTypeOf<ProcessHandle>();
createAsyncThunk.withTypes<{ dispatch: typeof store.dispatch }>()('status', (_, { dispatch }) => {
  expectTypeOf(dispatch(mapAndRun('g s'))).toEqualTypeOf<ProcessHandle>();
});

createSlice({
  name: 'log',
  initialState: [] as unknown[],
  reducers: {},
  extraReducers: (builder) =>
    builder
      .addCase(mapAndRun, (log, { payload, meta }) => void log.push(payload.command, meta?.id))
      .addCase(runOutput, (log, { payload }) => void log.push(payload.chunks[0]?.text))
      .addMatcher(isAnyOf(cancelRun, taskFinished), (log, { payload }) => void log.push(payload.id)),
});
declare const action: UnknownAction;
if (runFinished.match(action)) expectTypeOf(action.payload.exitCode).toEqualTypeOf<number | null>();

const result = await engine.run('g s');
if (result.status !== 'succeeded') expectTypeOf(result.error).toExtend<Failure>();
const report = await engine.runTasks('release');
if (report.status === 'failed') expectTypeOf(report.error).toExtend<Failure>();

interface Manifest {
  name: string;
}
expectTypeOf(result.json).toEqualTypeOf<unknown>();
expectTypeOf((await engine.run<Manifest>('npm pkg get', { json: true })).json).toEqualTypeOf<Manifest | undefined>();
expectTypeOf((await engine.run<Manifest>('npm pkg get', { json: true }).unwrap()).json.name).toEqualTypeOf<string>();
const parsed = await store.dispatch(mapAndRun<string[]>('npm view cmdux versions --json', { json: true }));
if (parsed.status === 'succeeded') expectTypeOf(parsed.json).toExtend<string[]>();
expectTypeOf(parsed.stdout).toEqualTypeOf<string>();

// What the first release allowed.
export interface TimedResult extends RunResult {
  cpuMs: number;
}
export interface TaggedRequest extends MapAndRunAction {
  tag: string;
}
export const wrapped: Engine['run'] = (command, options) => engine.run(command, options);
export const later: Promise<RunResult> = engine.run('g s');
expectTypeOf(engine.run<true>('ls', { lines: true })).toEqualTypeOf<ProcessHandle<string[]>>();
expectTypeOf(engine.run('ls', { lines: Math.random() > 0.5 })).toEqualTypeOf<ProcessHandle<string | string[]>>();
