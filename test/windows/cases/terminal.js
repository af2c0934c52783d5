// Wine's ConPTY passes on no output, even to node-pty by itself, so only starting and ending can be tested.
import assert from 'node:assert/strict';
import { assertFails, folderWith, onBothRunners } from '../rig.js';

onBothRunners('a command on a terminal gives its exit code, is not found, or times out', async (engine) => {
  const cwd = folderWith({ 'three.cmd': '@exit /b 3', 'wait.cjs': 'setInterval(() => {}, 1000)' });
  assert.equal((await engine.run('./three.cmd', { cwd, pty: true })).exitCode, 3);
  await assertFails(engine.run('no-such-program', { pty: true }), 'NOT_FOUND', /not found/);
  await assertFails(engine.run('node wait.cjs', { cwd, pty: true, timeout: 2000 }), 'TIMEOUT', /2000/);
});
