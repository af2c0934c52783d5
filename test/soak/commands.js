import assert from 'node:assert/strict';
import { readdirSync } from 'node:fs';
import { createEngine, helperRunner, localRunner, openHistory } from 'cmdux';
import { heapMegabytes, pooled, round } from '../bench/measure.js';
import { processesWith, seeded } from './marked.js';

const QUICK = ['true', 'false', 'seq 300', 'seq 2000 | head -1', 'no-such-program'];
const ENDLESS = [
  'sleep 600',
  'sh -c "sleep 600 & sleep 600 & wait"',
  'sh -c "trap \'\' TERM; sleep 600"',
  'sleep 600 | cat',
];

/** Many real commands, cancelled and timed out at random, with the helper killed now and then. */
export async function soakCommands(name, count, dir) {
  const random = seeded(1);
  const choose = (list) => list[Math.floor(random() * list.length)];
  const mark = `${process.pid}-${name}`;
  // A helper inherits the first of these, and a command gets the second in its place.
  process.env.CMDUX_SOAK = `helper-${mark}`;
  const engine = createEngine({
    runner: name === 'helper' ? helperRunner() : localRunner(),
    concurrency: 8,
    defaults: { env: { CMDUX_SOAK: mark }, forceKillAfterDelay: 20 },
    history: { dir, maxSteps: 5000, maxDirBytes: 2 ** 32 },
  });

  const [statuses, heap, descriptors] = [{}, [], []];
  let helpersKilled = 0;
  for (let quarter = 0; quarter < 4; quarter++) {
    await pooled(count / 4, 12, async () => {
      const endless = random() < 0.15;
      const byTimeout = random() < 0.5;
      const handle = engine.run(choose(endless ? ENDLESS : QUICK), {
        timeout: endless && byTimeout ? 1 + Math.floor(random() * 30) : 0,
      });
      if (endless ? !byTimeout : random() < 0.05) setTimeout(handle.cancel, random() * 40);
      if (name === 'helper' && random() < 0.004) helpersKilled += killHelper(`CMDUX_SOAK=helper-${mark}`);
      const { status, error } = await handle;
      const key = error?.code ?? status;
      statuses[key] = (statuses[key] ?? 0) + 1;
    });
    heap.push(round(heapMegabytes()));
    descriptors.push(readdirSync('/proc/self/fd').length);
  }
  await engine.close();

  const recorded = (await openHistory(dir)).runs({ status: ['succeeded', 'failed', 'cancelled'] }).length;
  const orphans = processesWith(`CMDUX_SOAK=${mark}`);
  console.log(name, { statuses, helpersKilled, recorded, orphans: orphans.length, 'heap, MB': heap, descriptors });
  for (const pid of orphans) process.kill(pid, 'SIGKILL');
  assert.deepEqual([orphans, recorded], [[], count]);
  assert.ok(heap[3] < heap[1] * 1.15, 'The heap grew.');
  assert.ok(descriptors[3] <= descriptors[0] + 4, 'Descriptors leaked.');
}

function killHelper(entry) {
  const pid = processesWith(entry).find((each) => each !== process.pid);
  try {
    return pid ? Number(process.kill(pid, 'SIGKILL')) : 0;
  } catch {
    return 0;
  }
}
