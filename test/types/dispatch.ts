import { configureStore } from '@reduxjs/toolkit';
import { expectTypeOf } from 'vitest';
import {
  commandsReducer,
  createCommandsMiddleware,
  createEngine,
  mapAndRun,
  releaseBuffer,
  selectRun,
  type ProcessHandle,
  type Run,
} from '../../src/index.js';

const engine = createEngine();
const commands = createCommandsMiddleware();
const store = configureStore({
  reducer: { commands: commandsReducer },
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
