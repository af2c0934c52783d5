import fc from 'fast-check';
import { expect, test } from 'vitest';
import { Capture } from '../../../middleware/live/capture.js';
import { lastCharacters } from '../../../reducers/runs/tail.js';

const piece = fc.tuple(
  fc.constantFrom('a', 'é', '编', '😀', '\r', '\n', '\ud800', '\ufeff'),
  fc.constantFrom(1, 1, 600_000, 2 ** 20),
);

test('keeps the end of any text, in blocks or not, however often it is read', () => {
  const limit = fc.constantFrom(0, 1, 3, 2 ** 20, 2_000_001, 1e8);
  fc.assert(
    fc.property(fc.array(fc.tuple(piece, fc.boolean()), { maxLength: 5 }), limit, (pieces, maxBuffer) => {
      const capture = new Capture({ maxBuffer });
      let whole = '';
      for (const [[character, count], isRead] of pieces) {
        whole += character.repeat(count);
        capture.add('stdout', character.repeat(count));
        if (isRead) capture.text('stdout');
      }
      const kept = lastCharacters(whole, maxBuffer);
      expect(capture.shaped('stdout') === kept.replace(/\r?\n$/, '')).toBe(true);
      expect([capture.text('stdout') === kept, capture.truncated()]).toEqual([true, whole.length > maxBuffer]);
    }),
    { seed: 5, numRuns: 60 },
  );
});

test.each([
  [{}, 'ab\r\n'],
  [{ stripFinalNewline: true }, 'ab'],
  [{ stripFinalNewline: true, maxBuffer: 3 }, 'b'],
  [{ maxBuffer: 0 }, ''],
])('bytes with %j', (options, expected) => {
  const capture = new Capture({ encoding: 'buffer', ...options });
  for (const text of ['ab', '\r', '\n']) capture.add('stdout', Buffer.from(text));
  expect(capture.shaped('stdout')).toEqual(new Uint8Array(Buffer.from(expected)));
});
