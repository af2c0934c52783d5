import assert from 'node:assert/strict';
import { cpSync } from 'node:fs';
import { execa } from 'execa';
import { installInto } from '../package/install.js';

const JEST = ['node_modules/jest/bin/jest.js', '--runInBand'];
const RUNS = {
  'Jest, CommonJS': [...JEST, 'jest-commonjs'],
  'Jest, with jsdom': [...JEST, '--env=jsdom', 'jest-commonjs'],
  'Jest, with fake timers from the start': [
    ...JEST,
    '--config={"fakeTimers":{"enableGlobally":true}}',
    'jest-commonjs',
  ],
  'Jest, ES modules': [
    '--experimental-vm-modules',
    '--no-warnings',
    ...JEST,
    '--config={"transform":{},"testMatch":["**/jest-esm*.mjs"]}',
  ],
  Vitest: ['node_modules/vitest/vitest.mjs', 'run', '--globals', 'vitest'],
  'Vitest, with jsdom': ['node_modules/vitest/vitest.mjs', 'run', '--globals', '--environment=jsdom', 'vitest'],
  'node:test': ['--no-warnings', '--test', 'node.test.mjs'],
};

/** Runs fixtures/tests/scenarios.cjs in each test runner, as that runner comes. */
export async function checkTestRunners(place, tarball) {
  const cwd = await installInto(place, [tarball, 'jest@30', 'jest-environment-jsdom@30', 'vitest@4']);
  cpSync(new URL('fixtures/tests', import.meta.url), cwd, { recursive: true });
  for (const [name, args] of Object.entries(RUNS)) {
    const { all } = await execa(process.execPath, args, { cwd, all: true, timeout: 300_000, env: { NO_COLOR: '1' } });
    assert.doesNotMatch(all, /torn down|did not exit|RangeError|Warning|console\.error/, name);
    console.log(`The scenarios passed in ${name}.`);
  }
}
