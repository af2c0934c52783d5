import assert from 'node:assert/strict';
import { readdirSync } from 'node:fs';
import { test } from 'node:test';
import { openHistory } from 'cmdux';
import { folderWith, withEngine } from '../rig.js';

test('a recording rolls over, is pruned and reads back, while it is written and after', async () => {
  const dir = folderWith();
  const history = await openHistory(dir);
  const errors = [];
  let held, last;
  await withEngine(
    { history: { dir, maxDirBytes: 200_000 }, onError: (error) => errors.push(error) },
    async (engine) => {
      held = engine.run('echo held', { hold: true }).id;
      for (let count = 0; count < 8; count++) {
        last = await engine.run([process.execPath, '-e', `console.log('é'.repeat(20000), ${count})`]);
        assert.equal(history.output(last.id).stdout, `${'é'.repeat(20_000)} ${count}\n`);
        assert.equal(history.run(held).status, 'held');
      }
    },
  );
  const names = readdirSync(dir);
  assert.ok(names.length > 1 && names.every((name) => /_\d{6}\.jsonl$/.test(name)), names.join());
  const [recording, ...others] = history.recordings();
  assert.deepEqual([errors, history.problems, others, recording.live], [[], [], [], false]);
  assert.deepEqual([history.run(held).status, history.runs({ limit: 1 })[0].id], ['cancelled', last.id]);
});
