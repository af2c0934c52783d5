import assert from 'node:assert/strict';
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { text } from 'node:stream/consumers';
import { setTimeout as pause } from 'node:timers/promises';
import { openHistory } from 'cmdux';
import { processesWith, seeded } from './marked.js';

const HOST = `import { writeSync } from 'node:fs';
  import { createEngine, helperRunner } from 'cmdux';
  const engine = createEngine({ runner: helperRunner(), history: { dir: process.argv[1] } });
  engine.run('sh -c "sleep 600 & wait"');
  const work = async () => { for (;;) writeSync(1, (await engine.run('seq 500')).id + '\\n'); };
  work(), work(), work();`;

/** A recording host is killed at a random moment, again and again. Each run that it saw end must be on disk. */
export async function soakCrashes(count, dir) {
  const random = seeded(2);
  const mark = `crash-${process.pid}`;
  const settled = [];
  for (let turn = 0; turn < count; turn++) {
    const options = { env: { ...process.env, CMDUX_SOAK: mark }, stdio: ['ignore', 'pipe', 'inherit'] };
    const host = spawn(process.execPath, ['--input-type=module', '-e', HOST, dir], options);
    // Most are killed at work, and every tenth while it starts.
    if (turn % 10 > 0) await once(host.stdout, 'readable');
    const [printed, closed] = [text(host.stdout), once(host, 'close')];
    await pause(random() * 600);
    host.kill('SIGKILL');
    await closed;
    settled.push(...(await printed).split('\n').filter(Boolean));
  }

  // The last helpers are still ending their trees.
  const left = () => processesWith(`CMDUX_SOAK=${mark}`);
  for (let waited = 0; left().length > 0 && waited < 50; waited++) await pause(100);
  const history = await openHistory(dir);
  const statuses = new Map(history.runs().map(({ id, status }) => [id, status]));
  const lost = settled.filter((id) => statuses.get(id) !== 'succeeded');
  const unfinished = [...statuses.values()].filter((status) => status !== 'succeeded');
  const orphans = left();
  console.log('crashes', {
    count,
    settled: settled.length,
    lost: lost.length,
    interrupted: unfinished.length,
    orphans: orphans.length,
  });
  for (const pid of orphans) process.kill(pid, 'SIGKILL');
  assert.deepEqual([lost, orphans, history.problems, [...new Set(unfinished)]], [[], [], [], ['interrupted']]);
}
