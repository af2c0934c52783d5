import { fileURLToPath } from 'node:url';
import { afterAll, beforeAll, describe } from 'vitest';
import { helperRunner } from '../../../middleware/runner/helper/helper-runner.js';
import { localRunner } from '../../../middleware/runner/local/local-runner.js';
import { startHost } from '../../rig/processes.js';
import { startJob } from './jobs.js';

export const helperFile = fileURLToPath(new URL('../../../dist/helper.js', import.meta.url));
export const fixture = (name) => fileURLToPath(new URL(`fixtures/${name}`, import.meta.url));

/** Runs one suite against each runner. The suite gets `start(commands, options)`. */
export function describeRunners(suite) {
  describe.each([
    ['localRunner', localRunner()],
    ['helperRunner', helperRunner({ file: helperFile })],
  ])('%s', (_name, runner) => {
    // A helper that is slow to load would be given up, if its first job were stopped meanwhile.
    beforeAll(() => startJob(runner, ['true']).ended);
    afterAll(() => runner.close());
    suite((commands, options) => startJob(runner, commands, options), runner);
  });
}

/** Starts fixtures/host.js. `ask(order, ...args)` resolves with its answer. */
export function startRunnerHost(runnerName, { wrapper = [], nodeFlags = [], ...options } = {}) {
  const host = startHost([...wrapper, process.execPath, ...nodeFlags, fixture('host.js'), runnerName], options);
  const tell = (...order) => host.writeLine(JSON.stringify(order));
  const hear = async () => JSON.parse(await host.nextLine());
  return { ...host, tell, hear, ask: (...order) => (tell(...order), hear()) };
}
