import assert from 'node:assert/strict';
import { copyFileSync } from 'node:fs';
import { join } from 'node:path';
import { test } from 'node:test';
import { assertFails, folderWith, onBothRunners, pathWith, printed, SHOW_WORDS, withEngine } from '../rig.js';

const planted = '@echo planted 99.0.0\r\n';
const cwd = folderWith({
  'node.cmd': planted,
  'node.js': '#!/usr/bin/env node\nconsole.log("planted")',
  'only-here.cmd': planted,
  'echo.cmd': planted,
  'version.js': 'console.log(process.version)',
  'script.js': `#!/usr/bin/env node\n${SHOW_WORDS}`,
  'orphan.js': '#!/usr/bin/env only-here\n',
  'node_modules/.bin/tool': '#!/bin/sh\n',
  'node_modules/.bin/tool.cmd': 'echo local %NoDefaultCurrentDirectoryInExePath%\r\n',
});
for (const name of ['node.exe', 'cmd.exe']) copyFileSync('C:\\windows\\system32\\hostname.exe', join(cwd, name));

onBothRunners(
  'a bare name is never taken from cwd',
  async (engine) => {
    assert.equal(await printed(engine.run('node --version')), process.version);
    assert.equal(await printed(engine.run('node.exe --version', { env: pathWith(';.') })), process.version);
    assert.equal(await printed(engine.run('version.js', { node: true, nodePath: 'node' })), process.version);
    assert.equal(await printed(engine.run('./script.js "a b"')), '["a b"]');
    assert.equal(await printed(engine.run('echo hi')), 'hi');
    assert.equal(await printed(engine.run('echo hi', { shell: 'cmd.exe' })), 'hi');
    await assertFails(engine.run('only-here'), 'NOT_FOUND', /"only-here" was not found on the PATH/);
    await assertFails(engine.run('./orphan.js'), 'NOT_FOUND', /needs the interpreter "only-here"/);
    assert.equal(await printed(engine.run('./only-here')), 'planted 99.0.0');
  },
  { defaults: { cwd } },
);

test("nor for a requirement, nor from the host's own directory", async (t) => {
  const before = process.cwd();
  t.after(() => process.chdir(before));
  process.chdir(cwd);
  await withEngine({}, async (engine) => {
    assert.equal((await engine.require('node >=20')).version, process.versions.node);
    await assert.rejects(engine.require('only-here'), { code: 'REQUIREMENT' });
  });
});

// Wine's cmd.exe ignores the variable, so this shows only that it is set.
onBothRunners("preferLocal finds npm's batch file, whose cmd.exe is told to skip cwd", async (engine) => {
  assert.equal(await printed(engine.run('tool', { cwd, preferLocal: true })), 'local 1');
});

onBothRunners('a missing directory is named', async (engine) => {
  await assertFails(engine.run('node -v', { cwd: 'C:\\nowhere' }), 'BAD_CWD', /C:\\nowhere does not exist/);
});
