import assert from 'node:assert/strict';
import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { createEngine, remoteRunner, selectRun } from 'cmdux';
import { pooled } from '../bench/measure.js';
import { hasSshd, startSshd } from '../rig/sshd.js';
import { processesWith, seeded } from './marked.js';

const AT_ONCE = 8;
/** The connection is broken each time this many commands have succeeded. Every fourth time it goes silent instead. */
const SUCCESSES_PER_FAULT = 12;
const SILENCE_TIMEOUT = 3000;
/** Each notes its number as it starts. Some leave a child that ignores SIGTERM, and would outlast the soak. */
const BODIES = ['', 'sleep 0.05', 'seq 20000', `(trap '' TERM; exec sleep 600) & sleep 0.2; kill -9 $!; wait`];

/** Commands over a real sshd while the connection is cut. None may run twice, and no process may be left. */
export async function soakSsh(count) {
  if (!hasSshd()) return;
  // It marks ssh and sshd, which inherit it, and all that runs on the far side.
  process.env.CMDUX_SSH_SOAK = String(process.pid);
  const mark = `CMDUX_SSH_SOAK=${process.pid}`;
  const sshd = await startSshd({ env: { CMDUX_SSH_SOAK: process.pid } });
  const log = join(sshd.directory, 'started');
  writeFileSync(log, '');
  const box = remoteRunner({ via: sshd.via(), silenceTimeout: SILENCE_TIMEOUT });
  const engine = createEngine({ runners: { box }, keepFinished: count });
  const random = seeded(17);
  const results = [];
  const faults = { cut: 0, stall: 0 };
  let next = 0;
  let succeeded = 0;

  await pooled(count, AT_ONCE, async () => {
    const number = next++;
    const source = `echo ${number} >> "$0"; ${BODIES[Math.floor(random() * BODIES.length)]}`;
    results[number] = await engine.run(['sh', '-c', source, log], { on: 'box' });
    if (results[number].error || ++succeeded % SUCCESSES_PER_FAULT !== 0) return;
    const fault = (faults.cut + faults.stall) % 4 === 3 ? 'stall' : 'cut';
    faults[fault]++;
    sshd[fault]();
  });
  await engine.close();
  // The far side of the last connection may still be waiting out its silence. A stalled sshd hears of no end at all.
  const findLeft = () => processesWith(mark).filter((pid) => !isSshd(pid));
  for (let waited = 0; findLeft().length > 0 && waited < 3 * SILENCE_TIMEOUT; waited += 100) await sleep(100);
  const left = findLeft();
  delete process.env.CMDUX_SSH_SOAK;
  const started = readFileSync(log, 'utf8').split('\n').filter(Boolean).map(Number);
  const connections = sshd.countConnections();
  await sshd.stop();

  const lost = results.filter(({ error }) => error?.code === 'RUNNER_LOST').length;
  const twice = started.length - new Set(started).size;
  console.log('ssh', { runs: count, succeeded, lost, ...faults, connections, twice, left: left.length });
  assert.equal(succeeded + lost, count, 'A run ended in some other way.');
  assert.ok(lost > 0, 'No fault hit a run.');
  assert.equal(twice, 0, 'A command ran twice.');
  assert.deepEqual(left, [], 'Processes were left.');
  for (const [number, { id, status }] of results.entries()) {
    assert.equal(selectRun(engine.store.getState(), id).status, status, 'A record disagrees with its handle.');
    assert.ok(status !== 'succeeded' || started.includes(number), 'A command succeeded without running.');
  }
}

function isSshd(pid) {
  try {
    return readFileSync(`/proc/${pid}/comm`, 'utf8').startsWith('sshd');
  } catch {
    return false;
  }
}
