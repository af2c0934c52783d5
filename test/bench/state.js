import { configureStore } from '@reduxjs/toolkit';
import { commandsReducer, createCommandsMiddleware, createEngine, resolveCommand } from 'cmdux';
import { compare, heapMegabytes, instantRunner, target, timed } from './measure.js';

export function report() {
  const resolving = compare(import.meta.url, { '10 aliases': ['resolve', 10], '10,000 aliases': ['resolve', 10_000] });
  console.table(resolving);
  target('resolving, 10,000 aliases ÷ 10', resolving['10,000 aliases'].µs / resolving['10 aliases'].µs, '≤', 2);

  for (const [name, store, NODE_ENV] of [
    ['createEngine', 'engine', 'production'],
    ['createEngine', 'engine', 'development'],
    ["an app's store", 'app', 'production'],
  ]) {
    const cases = { '1,000 pending': ['actions', 1000, store], '100,000 pending': ['actions', 99_999, store] };
    const cost = compare(import.meta.url, cases, { env: { NODE_ENV } });
    console.table(cost);
    target(
      `one run, ${name}, ${NODE_ENV}, 100,000 pending ÷ 1,000`,
      cost['100,000 pending'].µs / cost['1,000 pending'].µs,
      '≤',
      2,
    );
  }

  const { heap } = compare(import.meta.url, { heap: ['heap'] }, { rounds: 1 });
  console.table({ heap });
  target('heap after 100,000 runs ÷ after 50,000', heap['MB at 100,000'] / heap['MB at 50,000'], '≤', 1.1);
}

export const measure = (name, ...args) => ({ resolve, actions, heap })[name](...args);

async function resolve(count) {
  const mappings = Array.from({ length: count }, (_, index) => ({
    command: 'git',
    alias: `a${index}`,
    mappings: [{ command: 'status', alias: 's', always: '--short' }],
  }));
  const inputs = mappings.map(({ alias }) => `${alias} s -v src`);
  const work = () => {
    for (let index = 0; index < 100_000; index++) resolveCommand(mappings, inputs[index % count]);
  };
  work();
  return { µs: (await timed(work)) / 100 };
}

async function runMany(engine, count) {
  for (let index = 0; index < count; index++) await engine.run('echo a').unwrap();
}

function inAppStore(options) {
  const commands = createCommandsMiddleware(options);
  configureStore({
    reducer: { commands: commandsReducer },
    middleware: (getDefault) => getDefault().concat(commands.middleware),
  });
  return commands;
}

async function actions(pending, store) {
  const engine = (store === 'app' ? inAppStore : createEngine)({ runner: instantRunner });
  for (let index = 0; index < pending; index++) engine.run('true', { hold: true });
  await runMany(engine, 5000);
  return { µs: (await timed(() => runMany(engine, 20_000))) / 20 };
}

async function heap() {
  const engine = createEngine({ runner: instantRunner });
  const sizes = {};
  for (const done of ['25,000', '50,000', '75,000', '100,000']) {
    await runMany(engine, 25_000);
    sizes[`MB at ${done}`] = heapMegabytes();
  }
  await engine.close();
  return sizes;
}
