// What the cases share. They run on Windows Node, in a project that has installed the package.
import assert from 'node:assert/strict';
import { mkdirSync, mkdtempSync, writeFileSync } from 'node:fs';
import { dirname, join, resolve } from 'node:path';
import { describe, test } from 'node:test';
import { createEngine, helperRunner, localRunner } from 'cmdux';

assert.equal(process.platform, 'win32');

export const SHOW_WORDS = 'console.log(JSON.stringify(process.argv.slice(2)))';

/** A new folder, with a space in its name, that holds these files. It goes when the project does. */
export function folderWith(files = {}) {
  const folder = mkdtempSync(resolve('a folder '));
  for (const [name, text] of Object.entries(files)) {
    mkdirSync(dirname(join(folder, name)), { recursive: true });
    writeFileSync(join(folder, name), text);
  }
  return folder;
}

export function pathWith(folder) {
  return { PATH: `${folder};${process.env.PATH}` };
}

/** Runs `body` with an engine on each runner. */
export function onBothRunners(name, body, options = {}) {
  describe(name, () => {
    for (const runner of [localRunner, helperRunner]) {
      const engineOptions = () => ({ ...options, runner: runner() });
      test(runner === localRunner ? 'local' : 'helper', () => withEngine(engineOptions(), body));
    }
  });
}

export async function withEngine(options, body) {
  const engine = createEngine(options);
  try {
    await body(engine);
  } finally {
    await engine.close();
  }
}

/** The stdout of a run that must succeed. */
export async function printed(run) {
  const { error, stdout } = await run;
  assert.equal(error, undefined);
  return stdout;
}

export async function assertFails(run, code, message) {
  const { error } = await run;
  assert.equal(error?.code, code, error?.message);
  assert.match(error.message, message);
}
