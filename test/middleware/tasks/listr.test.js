import { Listr } from 'listr2';
import { expect, test } from 'vitest';
import { createEngine } from '../../../src/index.js';

/** Runs a nested list whose first task fails, and then a task of the outer list. */
async function trace(run) {
  const ran = [];
  const task = (title) => ({ title, task: () => void ran.push(title) });
  const failing = { title: 'fails', task: () => Promise.reject(new Error('No')) };
  const hasSucceeded = await run([failing, task('sibling')], task('after')).then(
    () => true,
    () => false,
  );
  return { ran, hasSucceeded };
}

const inCmdux = (settings) =>
  trace((tasks, after) =>
    createEngine()
      .runTasks([{ ...settings, tasks }, after])
      .unwrap(),
  );

test("listr's nested exitOnError: false is onFailure and allowFailure together", async () => {
  const inListr = await trace((tasks, after) => {
    const nested = { task: (_, task) => task.newListr(tasks, { exitOnError: false }) };
    return new Listr([nested, after], { renderer: 'silent', registerSignalListeners: false }).run();
  });
  expect(inListr).toEqual({ ran: ['sibling', 'after'], hasSucceeded: true });
  expect(await inCmdux({ onFailure: 'continue', allowFailure: true })).toEqual(inListr);
  expect(await inCmdux({ onFailure: 'continue' })).toEqual({ ran: ['sibling'], hasSucceeded: false });
  expect(await inCmdux({ allowFailure: true })).toEqual({ ran: ['after'], hasSucceeded: true });
});
