import assert from 'node:assert/strict';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { folderWith, onBothRunners, printed } from '../rig.js';

const files = {
  'both.cjs': `for (let n = 0; n < 200; n++) require('fs').writeSync(1 + (n % 2), n + '\\n');`,
  'flood.js': `process.stdout.on('error', () => process.exit(4)); setInterval(console.log, 1, 'y');`,
  'first.js': `process.stdin.once('data', () => { console.log('enough'); process.exit(); });`,
  'count.cjs': `console.log(require('fs').readFileSync(0, 'utf8').trim().split('\\n').length);`,
};
const numbers = Array.from({ length: 200 }, (_, n) => n);

onBothRunners("stderr: 'stdout' keeps the order, in a pipe and in a file", async (engine) => {
  const cwd = folderWith(files);
  const file = join(cwd, 'log');
  const { stdout, stderr } = await engine.run('node both.cjs', { cwd, stderr: 'stdout', stdout: ['pipe', { file }] });
  assert.deepEqual([stdout, stderr], [numbers.join('\n'), '']);
  assert.equal(readFileSync(file, 'utf8'), `${stdout}\n`);
});

onBothRunners("a pipeline carries stdout, and under stderr: 'stdout' shows every stderr", async (engine) => {
  const cwd = folderWith(files);
  assert.equal(await printed(engine.run('node both.cjs | node count.cjs', { cwd })), '100');
  const merged = await printed(engine.run('node both.cjs | node count.cjs', { cwd, stderr: 'stdout' }));
  assert.equal(merged, [...numbers.filter((n) => n % 2), 100].join('\n'));
});

onBothRunners('a writer whose reader has left ends quietly', async (engine) => {
  const { status, stdout, stages } = await engine.run('node flood.js | node first.js', { cwd: folderWith(files) });
  assert.deepEqual([status, stdout, stages[0].brokenPipe], ['succeeded', 'enough', true]);
});
