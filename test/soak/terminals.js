import assert from 'node:assert/strict';
import { readdirSync } from 'node:fs';
import { createEngine, helperRunner, localRunner } from 'cmdux';
import { pooled } from '../bench/measure.js';

const LINES = 20_000;
const WHOLE = Array.from({ length: LINES }, (_, index) => index + 1).join('\r\n');
/** More than the machine has cores, so that the host often comes late to a command that has already gone. */
const AT_ONCE = 8;

/** Commands that print a lot on a terminal and exit at once. Every character must arrive. */
export async function soakTerminals(name, count) {
  const engine = createEngine({ runner: name === 'helper' ? helperRunner() : localRunner(), concurrency: AT_ONCE });
  const countDescriptors = () => readdirSync('/proc/self/fd').length;
  await engine.run('true', { pty: true }).unwrap();
  const before = countDescriptors();
  let whole = 0;
  await pooled(count, AT_ONCE, async () => {
    const { stdout } = await engine.run(['seq', LINES], { pty: true }).unwrap();
    if (stdout === WHOLE) whole++;
  });
  await engine.close();
  console.log(name, 'terminals', { runs: count, whole });
  assert.equal(whole, count, 'Output was lost.');
  assert.ok(countDescriptors() <= before + 4, 'Descriptors leaked.');
}
