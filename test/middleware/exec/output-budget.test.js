import fc from 'fast-check';
import { afterEach, expect, test, vi } from 'vitest';
import { OutputBatcher } from '../../../middleware/exec/output/output-batcher.js';

// The batcher's clock is one that no test can fake, so this stands in for its module.
const clock = vi.hoisted(() => ({ now: 0, timers: new Set() }));
vi.mock('../../../middleware/async/real-timers.js', () => ({
  realNow: () => clock.now,
  setRealTimeout: (callback) => (clock.timers.add(callback), () => clock.timers.delete(callback)),
}));
afterEach(() => clock.timers.clear());

function pass(milliseconds) {
  clock.now += milliseconds;
  for (const callback of [...clock.timers]) {
    clock.timers.delete(callback);
    callback();
  }
}

const MB = 2 ** 20;

test('a server that logs steadily for a week loses nothing', () => {
  let [received, skipped] = [0, 0];
  const batcher = new OutputBatcher(
    (batch) => ((received += batch.chunks[0].text.length), (skipped += batch.skipped ?? 0)),
  );
  const minutes = 7 * 24 * 60;
  const log = 'GET / 200\n'.repeat(6000);
  for (let minute = 0; minute < minutes; minute++) {
    batcher.write('stdout', log);
    pass(60_000);
  }
  expect([received, skipped]).toEqual([minutes * log.length, 0]);
});

test('a flood is held to its rate, and its last megabyte follows when it stops', () => {
  let text = '';
  const batcher = new OutputBatcher(({ chunks }) => (text += chunks[0].text));
  for (let tick = 0; tick < 80; tick++) {
    batcher.write('stdout', 'x'.repeat(MB));
    pass(25);
  }
  expect(text.length / MB).toBeCloseTo(4 + 2, 0);
  const ending = 'the end\n'.repeat(MB / 8);
  batcher.write('stdout', ending);
  for (let tick = 0; tick < 80; tick++) pass(25);
  expect([text.endsWith(ending), clock.timers.size]).toEqual([true, 0]);
});

test('whatever comes, each stream is in order with its gaps counted, and its last megabyte is whole', () => {
  const write = fc.tuple(
    fc.constantFrom('stdout', 'stderr'),
    fc.constantFrom(1, 7, 9000, 200_000, 500_000),
    fc.constantFrom(0, 0, 25, 900),
  );
  let gaps = 0;
  fc.assert(
    fc.property(fc.array(write, { maxLength: 12, size: 'max' }), (writes) => {
      const written = { stdout: '', stderr: '' };
      const read = { stdout: 0, stderr: 0 };
      const wholeFrom = { stdout: 0, stderr: 0 };
      const batcher = new OutputBatcher(({ chunks, skipped }) => {
        if (skipped) {
          gaps++;
          wholeFrom[chunks[0].stream] = read[chunks[0].stream] += skipped;
        }
        expect(chunks.reduce((sum, { text }) => sum + text.length, 0)).toBeLessThanOrEqual(65_536);
        for (const { stream, text } of chunks) {
          expect(text.isWellFormed() && written[stream].startsWith(text, read[stream])).toBe(true);
          read[stream] += text.length;
        }
      });
      writes.forEach(([stream, lines, pause], index) => {
        const text = `😀 ${index}\n`.repeat(lines);
        written[stream] += text;
        batcher.write(stream, text);
        if (pause) pass(pause);
      });
      batcher.flush();
      for (const stream of ['stdout', 'stderr']) {
        expect(read[stream]).toBe(written[stream].length);
        if (wholeFrom[stream] > 0) expect(read[stream] - wholeFrom[stream]).toBeGreaterThanOrEqual(MB);
      }
    }),
    { seed: 3, numRuns: 15 },
  );
  expect(gaps).toBeGreaterThan(0);
});
