import { execFileSync } from 'node:child_process';
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { configureStore } from '@reduxjs/toolkit';
import { onTestFinished } from 'vitest';
import { commandsReducer, createCommandsMiddleware, createEngine, helperRunner, localRunner } from '../../src/index.js';
import { scratchDirectory } from './processes.js';

export const built = (file) => fileURLToPath(new URL(`../../dist/${file}`, import.meta.url));

const helperOptions = { file: built('helper.js') };
const sharedHelper = helperRunner({ ...helperOptions, helpers: 1 });

/**
 * Makers of each runner. A helper takes longer to load than most tests take, so a file's tests share one, which goes
 * when their process does. A test of closing, or of several helpers, passes `{ own: true }`.
 */
export const runners = [
  ['local', () => localRunner()],
  ['helper', ({ own } = {}) => (own ? helperRunner(helperOptions) : { ...sharedHelper, close: async () => {} })],
];

export const gitMappings = [
  { command: 'git', alias: 'g', mappings: [{ command: 'status', alias: 's', always: '--short' }] },
];

/** An engine that is closed when the test finishes. */
export function testEngine(options) {
  const engine = createEngine(options);
  onTestFinished(() => engine.close({ force: true }));
  return engine;
}

/** An app's own store, with the toolkit's default checks. `actions` is what reached its reducers. */
export function testStore(options, { key = 'commands', before = [], after = [], ...storeOptions } = {}) {
  const commands = createCommandsMiddleware(options);
  const actions = [];
  const record = () => (next) => (action) => (actions.push(action), next(action));
  const store = configureStore({
    reducer: { [key]: commandsReducer },
    middleware: (getDefault) => getDefault().concat(...before, commands.middleware, record, ...after),
    ...storeOptions,
  });
  onTestFinished(() => commands.close({ force: true }));
  return { ...commands, store, dispatch: store.dispatch, actions };
}

/** Resolves to the selector's first truthy value. */
export function until(store, select) {
  return new Promise((resolve) => {
    const check = () => {
      const value = select(store.getState());
      if (!value) return;
      unsubscribe();
      resolve(value);
    };
    const unsubscribe = store.subscribe(check);
    check();
  });
}

export const node = (source) => [process.execPath, '-e', source];

/** The argv of a host that runs this source, with the built package's exports in scope. */
export const hostProgram = (source) =>
  node(`Object.assign(globalThis, require(${JSON.stringify(built('index.js'))})); ${source}`);

/** A repository with one untracked file, `new.txt`. */
export function gitRepository() {
  const directory = scratchDirectory();
  execFileSync('git', ['init', '--quiet'], { cwd: directory });
  writeFileSync(join(directory, 'new.txt'), 'new\n');
  return directory;
}

export async function collect(iterable) {
  const items = [];
  for await (const item of iterable) items.push(item);
  return items;
}
