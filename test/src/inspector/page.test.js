import { describe, expect, test } from 'vitest';
import { formatOffset } from '../../../src/inspector/page/display/format.js';
import { paint } from '../../../src/inspector/page/output/paint.js';
import { Screen } from '../../../src/inspector/page/output/screen.js';
import { Axis, MAX_PAUSE_MS } from '../../../src/inspector/page/trace/axis.js';

function drawn(screen, step) {
  const { count, line } = screen.at(step);
  return Array.from({ length: count }, (_, index) => paint(line(index).codes, line(index).text));
}

const textOf = (lines) => lines.map((spans) => spans.map(({ text }) => text).join(''));
const screenOf = (...texts) => new Screen(texts.map((text, index) => ({ step: index + 1, text })));

describe('output', () => {
  test.each([
    ['a\r\nb\r\n', ['a', 'b']],
    ['10%\r50%\r', ['50%']],
    ['done\r\x1b[0m', ['done']],
    ['\x1b[2K\x1b[1Gone\x1b[2K\x1b[1Gtwo', ['two']],
    ['\x1b]0;title\x07\x1b[?25l\x1b[2Jtext\x00\u202e', ['text']],
    ['half\x1b[3', ['half']],
  ])('%j is drawn as %j', (text, lines) => {
    expect(textOf(drawn(screenOf(text), 1))).toEqual(lines);
  });

  test('each step has the lines as they then stood, with a code split between two steps', () => {
    const screen = screenOf('1%', '\r2%\n\x1b[3', '2mgreen\nmore');
    expect([3, 0, 1].map((step) => textOf(drawn(screen, step)))).toEqual([['2%', 'green', 'more'], [], ['1%']]);
    expect(drawn(screen, 3)[2][0].style.color).toBe('var(--ansi-green)');
  });

  test('palette and exact colours are kept', () => {
    const spans = paint('', '\x1b[38;5;196ma\x1b[38;5;232mb\x1b[1;38;2;1;2;3mc');
    expect(spans.map(({ style }) => style.color)).toEqual(['rgb(255, 0, 0)', 'rgb(8, 8, 8)', 'rgb(1, 2, 3)']);
    expect(spans[2].className).toBe('bold');
  });

  test.each([
    ['37;41', 'var(--panel)'],
    ['30;42', 'var(--panel)'],
    ['47', 'var(--panel)'],
    ['40', 'white'],
    ['33;44', 'var(--ansi-yellow)'],
  ])('a label in the style %s is drawn in %s, which either theme shows', (codes, color) => {
    expect(paint('', `\x1b[${codes}m FAIL `)[0].style.color).toBe(color);
  });

  test('what is left out is said', () => {
    const screen = new Screen([
      { step: 1, text: `old\r${'x'.repeat(10_000)}` },
      { step: 2, text: 'end', skipped: 1234 },
    ]);
    const [long, gap, end] = textOf(drawn(screen, 2));
    expect(long).toMatch(/^x{4000} … 6,000 more characters/);
    expect([gap, end]).toEqual([expect.stringContaining('1,234 characters'), 'end']);
  });
});

test('the axis shortens idle time alone, and never runs backwards', () => {
  const axis = new Axis(1000);
  axis.append(61_000, false);
  axis.append(3_661_000, true);
  axis.append(0, false);
  expect([1, 2, 3].map((index) => axis.xOf(index) - 60_000)).toEqual([0, MAX_PAUSE_MS, MAX_PAUSE_MS]);
  expect(axis.pauses).toEqual([{ x: 60_000, duration: 3_600_000 }]);
  expect(axis.elapsedAt(30_000)).toBe(30_000);
});

test.each([
  [119_996, 10, '2m 0.00s'],
  [3_599_700, 1000, '1h 0m 0s'],
  [-1500, 100, '−1.5s'],
  [-2, 100, '0.0s'],
])('%d ms on a ruler with ticks %d ms apart is %s', (ms, spacing, text) => {
  expect(formatOffset(ms, spacing)).toBe(text);
});
