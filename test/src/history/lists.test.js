import { readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { expect, test } from 'vitest';
import { createEngine, openHistory } from '../../../src/index.js';
import { fakeRunner } from '../../../src/testing.js';
import { scratchDirectory } from '../../rig/processes.js';

const ids = (items) => items.map(({ id }) => id);
const many = (count) => Array.from({ length: count }, (_, index) => ({ run: `echo ${index}` }));

function recordingEngine() {
  const dir = scratchDirectory();
  return { dir, engine: createEngine({ runner: fakeRunner([[/^echo/, {}]]), history: { dir } }) };
}

test('the latest list is found without reading its start', async () => {
  const { dir, engine } = recordingEngine();
  const { id } = await engine.runTasks(many(150));
  await engine.close();
  const file = join(dir, readdirSync(dir)[0]);
  writeFileSync(file, readFileSync(file, 'utf8').replace(/^.*"RUN_TASKS".*$/m, 'damage'));

  const history = await openHistory(dir);
  expect(history.lists({ limit: 1 })).toMatchObject([{ id, status: 'succeeded' }]);
  expect(ids(history.runsAndLists({ limit: 1, taskRuns: false }))).toEqual([id]);
  expect(history.problems).toEqual([]);
});

test('a search with a limit agrees with reading everything, also when requests overlap', async () => {
  const { dir, engine } = recordingEngine();
  const first = await engine.runTasks([{ task: (_, task) => task.add(many(2)) }]);
  for (const { run } of many(80)) await engine.run(run);
  await Promise.all([engine.runTasks(many(80)), engine.runTasks(many(1)), engine.run('echo beside')]);
  await engine.close();

  const searches = [
    (history, limit) => history.lists({ limit }),
    (history, limit) => history.runsAndLists({ limit }),
    (history, limit) => history.runsAndLists({ limit, taskRuns: false }),
  ];
  for (const search of searches) {
    const all = search(await openHistory(dir));
    for (const limit of [1, 2, 3, 50]) expect(search(await openHistory(dir), limit)).toEqual(all.slice(-limit));
  }
  const history = await openHistory(dir);
  expect(history.tasks(first.id)[0].tasks.map(({ runs }) => runs[0].command)).toEqual(['echo 0', 'echo 1']);
  expect([history.run(first.id), history.output(first.id), history.list('none-1')]).toEqual(Array(3).fill(undefined));
  expect(history.lists()).toHaveLength(3);
});

test('the sample of a list with its request opens', async () => {
  const history = await openHistory(fileURLToPath(new URL('../../fixtures/formats/recording-2-list', import.meta.url)));
  const [list] = history.lists();
  expect(list).toMatchObject({ command: 'tasks go -- hi', cwd: '/project', request: { names: ['go'], args: ['hi'] } });
  expect(history.tasks(list.id).map(({ status }) => status)).toEqual(['succeeded', 'failed']);
  expect(history.problems).toEqual([]);
});

test('the list in the sample of format 2 is found, with its runs', async () => {
  const history = await openHistory(fileURLToPath(new URL('../../fixtures/formats/recording-2', import.meta.url)));
  const [list, ...others] = history.lists();
  expect([list.status, list.request, others]).toEqual(['failed', undefined, []]);
  expect(history.tasks(list.id)[0].tasks.map(({ runs }) => runs[0].command)).toEqual(['seq 2000', 'false']);
});
