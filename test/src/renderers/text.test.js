import fc from 'fast-check';
import { expect, test } from 'vitest';
import { Transcripts } from '../../../src/renderers/live/transcripts.js';
import { cut } from '../../../src/renderers/live/width.js';
import { formatDuration, oneLine, plainLines, spelledOut } from '../../../src/renderers/text.js';

test.each([
  ['\x1b[2J\x1b[1;1Ha\x1b[31mb\x1b[0m', ['ab']],
  ['\x1b]0;title\x07a\x1b]8;;file:///x\x1b\\b\x1bktitle\x1b\\', ['ab']],
  ['a\x1b]0;never ended\nb', ['a', 'b']],
  ['\x1bca\b\x07\x9b2Jb\u202e', ['ab']],
  ['10%\r100%\r\n\tdone', ['100%', '\tdone']],
])('output stays text: %j', (text, lines) => expect(plainLines(text)).toEqual(lines));

test('no control character gets through', () => {
  const text = fc.string({ unit: fc.constantFrom(...'\x1b\x1b[]\\;0mPa\x07\x9b\x9d\r\n\t\0') });
  const isClean = (given) => !/\p{Cc}/u.test(oneLine(given) + spelledOut(given));
  fc.assert(fc.property(text, isClean), { seed: 1, numRuns: 1000 });
});

test('a command to approve hides nothing', () => {
  expect(spelledOut('rm x\r\x1b[Kls')).toBe('rm x\\r\\u001b[Kls');
});

test('wide characters are cut to the width', () => {
  expect([4, 5, 6, 7, 8].map((width) => cut('日本語版', width))).toEqual([
    '日…',
    '日本…',
    '日本…',
    '日本語…',
    '日本語版',
  ]);
});

test('durations', () => {
  expect([1250, 59_999, 61_000, 3_720_000].map(formatDuration)).toEqual(['1.2s', '59.9s', '1m 1s', '1h 2m']);
});

test('a transcript is bounded, says what is missing, and frees its room on success', () => {
  const transcripts = new Transcripts({ list: 10, task: 8, lastWords: 3 });
  for (const text of ['123', '456', '7890ab']) transcripts.add('a', text);
  transcripts.add('b', 'vwxyz');
  expect(transcripts.read('a')).toBe('… 4 characters of output are left out here\n567890ab');
  expect(transcripts.read('b')).toBe('… 2 characters of output are left out here\nxyz');
  transcripts.follow({ id: 'a', status: 'succeeded' });
  transcripts.add('b', 'later', 1000);
  expect(transcripts.read('a')).toBe('');
  expect(transcripts.read('b')).toContain('xyz\n… 1,000 characters of output are left out here\nlater');
});
