import assert from 'node:assert/strict';
import { randomUUID } from 'node:crypto';
import { once } from 'node:events';
import { readFileSync } from 'node:fs';
import { createServer } from 'node:net';
import { join } from 'node:path';
import { test } from 'node:test';
import { helperRunner, localRunner } from 'cmdux';
import { assertFails, folderWith, onBothRunners, printed, withEngine } from '../rig.js';

const MAX_WAIT_MS = 30_000;
const cwd = folderWith({
  'stay.cmd': '@node stay.js %*\r\n',
  'stay.js': `
    import { connect } from 'node:net';
    connect(process.argv[2]).on('close', () => process.exit()).resume().write(process.pid + ' ' + process.ppid);`,
});

/** Starts a batch file whose program lives as long as its connection to us. */
async function startBatchFile(engine) {
  const address = `\\\\?\\pipe\\${randomUUID()}`;
  const server = createServer().listen(address).unref();
  const run = engine.run(['./stay.cmd', address], { cwd });
  const [socket] = await once(server, 'connection');
  const [pid, shellPid] = String(
    await once(
      socket.on('error', () => {}),
      'data',
    ),
  )
    .split(' ')
    .map(Number);
  const gone = new Promise((resolve, reject) => {
    socket.on('close', resolve).setTimeout(MAX_WAIT_MS, () => {
      reject(new Error("The batch file's program is still running."));
      socket.destroy();
    });
  });
  return { run, pid, shellPid, gone, socket };
}

function setVariable(t, name, value) {
  process.env[name] = value;
  t.after(() => delete process.env[name]);
}

onBothRunners("a cancel ends a batch file's program", async (engine) => {
  const { run, gone } = await startBatchFile(engine);
  run.cancel();
  const { status, error } = await run;
  assert.equal(status, 'cancelled');
  assert.doesNotMatch(error.message, /still be running/);
  await gone;
});

test("a dead helper's programs are ended, and no pid that is free again is used", async (t) => {
  const log = join(cwd, 'taskkill.txt');
  setVariable(t, 'TASKKILL_LOG', log);
  await withEngine({ runner: helperRunner({ helpers: 1 }) }, async (engine) => {
    const helperPid = Number(await printed(engine.run('node -p process.ppid')));
    const { run, pid, shellPid, gone } = await startBatchFile(engine);
    process.kill(helperPid);
    await assertFails(run, 'RUNNER_LOST', /starts a new one\.$/);
    await gone;
    const targets = readFileSync(log, 'utf8').match(/\d+/g).map(Number);
    assert.deepEqual([targets.includes(pid), targets.includes(shellPid)], [true, false]);
    assert.equal(await printed(engine.run('echo again')), 'again');
  });
});

for (const [name, runner] of Object.entries({ localRunner, helperRunner })) {
  test(`a taskkill that fails is reported by ${name}`, async (t) => {
    setVariable(t, 'TASKKILL_FAILS', '1');
    await withEngine({ runner: runner() }, async (engine) => {
      const { run, gone, socket } = await startBatchFile(engine);
      run.cancel();
      await assertFails(run, 'CANCELLED', /may still be running, since taskkill failed: ERROR: Access is denied/);
      socket.destroy();
      await gone;
    });
  });
}
