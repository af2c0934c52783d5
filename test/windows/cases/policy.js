import assert from 'node:assert/strict';
import { existsSync } from 'node:fs';
import { join } from 'node:path';
import { test } from 'node:test';
import { releaseBuffer, selectHeldRuns } from 'cmdux';
import { assertFails, folderWith, pathWith, printed, withEngine } from '../rig.js';

const policy = { deny: ['wipe all'] };
const files = { 'wipe.cmd': '@echo %1>wiped\r\n' };

test('a deny holds by any path, case and extension, and behind cmd', () =>
  withEngine({ policy }, async (engine) => {
    const cwd = folderWith(files);
    const options = { cwd, env: pathWith(cwd) };
    for (const program of ['wipe', 'WIPE.CMD', '.\\wipe.cmd', join(cwd, 'Wipe.cmd')]) {
      await assertFails(engine.run([program, 'all'], options), 'FORBIDDEN', /denies `wipe all`/);
    }
    await assertFails(engine.run('cmd.exe /c wipe.cmd all', options), 'FORBIDDEN', /denies `wipe all`/);
    assert.ok(!existsSync(join(cwd, 'wiped')));
    await printed(engine.run('WIPE.CMD some', options));
    assert.ok(existsSync(join(cwd, 'wiped')));
  }));

test('source for cmd is asked about, and runs once it is released', () =>
  withEngine({ policy }, async (engine) => {
    for (const [command, options] of [['echo hi', { shell: true }], ['cmd /c echo hi']]) {
      const run = engine.run(command, options);
      const [held] = selectHeldRuns(engine.store.getState());
      assert.equal(held?.policy.decision, 'ask');
      assert.match(held.policy.reason, /source for cmd, which cannot be parsed/);
      engine.dispatch(releaseBuffer([run.id]));
      assert.equal(await printed(run), 'hi');
    }
  }));
