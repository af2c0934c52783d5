import { expect, test } from 'vitest';
import { quoteCause } from '../../../middleware/exec/quote-cause.js';
import { node, testEngine } from '../../rig/engine.js';

const numbered = (count) => Array.from({ length: count }, (_, at) => `line ${at + 1}\n`).join('');
const quoteOf = async (command, options) => {
  const { message } = (await testEngine().run(command, options)).error;
  return message.split(/(?:code \d+|SIG\w+):\n/)[1];
};

test('a Node crash is quoted from its error, with one frame', async () => {
  const source = 'function go() { null.name; } go();';
  expect(await quoteOf(node(source))).toMatch(/^TypeError: Cannot read properties of null.*\n {4}at go \(.*\)$/);
});

test('the error is found above many properties', async () => {
  const source = `throw Object.assign(new Error('no ' + 'luck'), { rows: Array(60).fill('x'.repeat(70)) })`;
  expect(await quoteOf(node(source))).toMatch(/^Error: no luck\n/);
});

test('an error on stdout is quoted, unless stdout is bytes or another stage’s', async () => {
  const command = ['sh', '-c', 'echo "a.ts(1,7): error TS2322: wrong"; exit 2'];
  expect(await quoteOf(command)).toBe('a.ts(1,7): error TS2322: wrong');
  expect(await quoteOf(command, { encoding: 'buffer' })).toBeUndefined();
  expect(await quoteOf('false | echo fine')).toBeUndefined();
});

test('a signal is explained only by a line that names an error', async () => {
  const dieAfter = (line) => quoteOf(['sh', '-c', `echo "${line}" >&2; kill -KILL $$`]);
  expect(await dieAfter('FATAL ERROR: heap out of memory')).toBe('FATAL ERROR: heap out of memory');
  expect(await dieAfter('working')).toBeUndefined();
});

test.each([
  ['the last lines', numbered(7), '', 'line 3\nline 4\nline 5\nline 6\nline 7'],
  ['stderr before ordinary output', 'denied\n', '0 errors\n', 'denied'],
  ['no colours or old progress', '10%\r\x1b[31mbroke\x1b[0m\r\n', '', 'broke'],
  [
    'a cause on stdout, and stderr too',
    'npm error Error: failed\n',
    'FAIL a.test\n',
    'FAIL a.test\nnpm error Error: failed',
  ],
  [
    'a cause further up',
    `error: one\n${numbered(9)}`,
    '',
    'error: one\nline 1\nline 2\nline 3\nline 4\n…\nline 8\nline 9',
  ],
  ['the start of a long cause', `Error: ${'x'.repeat(5000)}`, '', `Error: ${'x'.repeat(993)}…`],
])('%s', (_, stderr, stdout, quote) => expect(quoteCause(stderr, stdout)).toBe(quote));
