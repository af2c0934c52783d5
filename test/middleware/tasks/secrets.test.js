import { readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { testEngine } from '../../rig/engine.js';
import { scratchDirectory } from '../../rig/processes.js';

const SECRET = 'k9Qz7Lw2Xp';
const env = { API_TOKEN: SECRET };

/** Runs a list in a project whose `.env` holds the secret, and gives all that was recorded. */
async function record(tasks, args) {
  const [dir, projectDir] = [scratchDirectory(), scratchDirectory()];
  writeFileSync(join(projectDir, '.env'), `API_TOKEN=${SECRET}`);
  const engine = testEngine({
    history: { dir },
    mappings: [
      { alias: 'with-env', command: 'true', run: { env } },
      { alias: 'with-file', command: 'true', run: { envFile: '.env' } },
      { alias: 'db', command: 'true', options: { p: '--password=%argument%' } },
    ],
    tasks: { go: { options: { projectDir }, tasks } },
  });
  await engine.runTasks('go', { args }).unwrap();
  await engine.close();
  const files = readdirSync(dir, { recursive: true }).filter((name) => name.endsWith('.jsonl'));
  return files.map((name) => readFileSync(join(dir, name), 'utf8')).join('');
}

test.each([
  ["an alias's env", [{ title: 'Deploy', run: 'with-env' }]],
  ["an alias's envFile", [{ run: 'with-file' }]],
  ["a later stage's envFile", [{ run: 'true %args% | with-file' }]],
  ["a task's env", [{ run: 'true', options: { env } }]],
  ['an envFile in the project', [{ run: 'true', options: { envFile: '.env' } }]],
  ['the alias of a rollback', [{ run: 'true %args%', rollback: 'with-file' }]],
  ['an alias in a group that is retried', [{ retry: 1, tasks: [{ run: 'with-env' }] }]],
])("a secret that is known only from %s is masked in a list's titles and arguments", async (_, tasks) => {
  const recorded = await record(tasks, [SECRET]);
  expect(recorded).toContain('"args":["***"]');
  expect(recorded).not.toContain(SECRET);
});

test.each([
  ['a title of its own', [{ title: 'Connect', run: 'db' }]],
  ['a group that is retried', [{ retry: 1, tasks: [{ run: 'db' }] }]],
])('a weak password is masked in the arguments of a command with %s', async (_, tasks) => {
  const recorded = await record(tasks, ['-p', 'hunter']);
  expect(recorded).toContain('"args":["-p","***"]');
  expect(recorded).not.toContain('hunter');
});
