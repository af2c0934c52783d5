/* eslint-disable no-control-regex */
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { cleanLines } from '../../../src/renderers/color.js';
import { GitHubLog } from '../../../src/renderers/verbose/github-log.js';
import { project } from '../../rig/cli.js';
import { node } from '../../rig/engine.js';
import { createPuppet } from '../../rig/puppet.js';
import { openTerminal, terminalTest } from '../../rig/terminal.js';

const withList = (go) =>
  project({ 'cmdux.json': { tasks: { go, count: [{ title: 'Count', run: node('console.log(42)') }] } } });
const timeless = (text) => text.replace(/ (in |after )?\d+\.\ds/g, '');

function openInColor(go) {
  const { argv, options } = withList(go);
  return openTerminal([...argv, 'tasks', 'go'], { ...options, env: { ...options.env, NO_COLOR: undefined } });
}

test.each([
  ['\x1b[31ma\nb\x1b[39m\nc', ['\x1b[31ma\x1b[0m', '\x1b[31mb\x1b[0m', 'c']],
  ['\x1b[1;38;5;8ma\x1b[22mb\x1b[m', ['\x1b[1;38;5;8ma\x1b[0m\x1b[38;5;8mb\x1b[0m']],
  ['\x1b[48;2;0;5;8ma', ['\x1b[48;2;0;5;8ma\x1b[0m']],
  ['\x1b[8ma\x1b[5mb\x1b[>4;2mc\x1b[2J\x1b]0;title\x07', ['abc']],
  ['\x1b[32m10%\r100%\r\x1b[0m', ['\x1b[32m100%\x1b[0m']],
])('only colours pass: %j', (text, lines) => expect(cleanLines(text, true)).toEqual(lines));

test('no other control character gets through with the colours', () => {
  const unit = fc.constantFrom('\x1b[', '\x1b[31m', ...'\x1b[]\\;:>038mPJ\x07\x9b\r\n\0');
  const isClean = (text) =>
    !/\p{Cc}/u.test(
      cleanLines(text, true)
        .join('')
        .replace(/\x1b\[[\d;:]+m/g, ''),
    );
  fc.assert(fc.property(fc.string({ unit, maxLength: 30 }), isClean), { seed: 2, numRuns: 1000 });
});

terminalTest('commands get colour, and keepOutput shows it after a success', async () => {
  const terminal = await openInColor([
    { title: 'Quiet', run: 'echo forgotten' },
    { title: 'Group', keepOutput: true, use: 'count' },
  ]);
  expect(timeless((await terminal.exited()).text)).toBe(
    '✓ Quiet\n✓ Group\n  ✓ Count\n\n✓ Group › Count\n  42\n\n✓ go succeeded · 2 succeeded\n[exit 0]',
  );
  expect(await terminal.styledText()).toContain('\x1b[33m42');
});

terminalTest('a cause that has scrolled away is repeated under the output', async () => {
  const terminal = await openInColor([
    { title: 'T', run: ['sh', '-c', 'printf "%s: early\\n" Error; seq 50; exit 1'] },
  ]);
  expect((await terminal.exited()).text).toMatch(/ {2}50\n.*exited with code 1:\n {2}Error: early\n/);
});

terminalTest('kept services log above the tree, behind prefixes of different colours', async () => {
  const [web, api] = [await createPuppet(), await createPuppet()];
  const terminal = await openInColor({
    concurrent: true,
    tasks: Object.entries({ web, api }).map(([title, { argv }]) => ({ title, run: argv, ready: 'up', keep: true })),
  });
  const children = [await web.next(), await api.next()];
  await children[0].print('up\n');
  await terminal.waitFor('[web] up');
  await children[1].print('up\nGET /\n');
  await terminal.waitFor(/\[web\] up\n\[api\] up\n\[api\] GET \/\n● web \[ready\]\n● api \[ready\]\n/);
  const styled = await terminal.styledText();
  expect(styled).toContain('\x1b[36m[web]');
  expect(styled).toContain('\x1b[35m[api]');
  await children[1].print('Error: lost\n', 'stderr');
  await children[1].exit(1);
  const { text } = await terminal.exited();
  expect(text).toMatch(/✗ api\n[^]*code 1:\n {2}Error: lost\n/);
  expect(text.split('GET /')).toHaveLength(2);
});

test('a list chooses its renderer, and the flag wins', async () => {
  const { cmdux } = withList({ renderer: 'silent', tasks: [{ run: 'echo hi' }] });
  expect(await cmdux(['tasks', 'go'])).toMatchObject({ exitCode: 0, stdout: '' });
  expect((await cmdux(['tasks', 'go', '--renderer', 'verbose'])).stdout).toContain('[echo hi] hi');
  expect((await withList({ renderer: 'fancy', tasks: [] }).cmdux(['tasks', 'go'])).stderr).toContain('renderer');
});

test('under GitHub Actions, tasks that run at once are whole groups, and annotations start their line once', async () => {
  const [one, two] = [await createPuppet(), await createPuppet()];
  const { cmdux, options } = withList({
    concurrent: true,
    tasks: [
      { title: '100%', run: one.argv },
      { title: 'Two', run: two.argv },
    ],
  });
  const running = cmdux(['tasks', 'go'], { env: { ...options.env, GITHUB_ACTIONS: 'true' } });
  const [first, second] = [await one.next(), await two.next()];
  await second.print('::endgroup::\nsecond\n');
  await first.print('::error file=a.js,line=1::Wrong\n');
  await first.exit(1);
  const lines = timeless((await running).stdout).split('\n');
  expect(lines.filter((line) => !/^\$ |▸ started|exited with/.test(line)).slice(0, 11)).toEqual([
    '::group::100%25',
    '::error file=a.js,line=1::Wrong',
    '::endgroup::',
    '::group::Two',
    '[Two] ::endgroup::',
    'second',
    '::endgroup::',
    '[100%] ✗ failed',
    expect.stringContaining('[Two] ■ cancelled'),
    '',
    '✗ 100%',
  ]);
  expect(lines).toContain('  > ::error file=a.js,line=1::Wrong');
});

test('a group gives way when too much waits behind it', () => {
  const printed = [];
  const log = new GitHubLog((lines) => printed.push(...lines), 20);
  const write = (id, line) =>
    log.write({ id, status: 'running', kind: 'command', children: [] }, { title: id, prefix: id }, [line]);
  write('a', 'one');
  write('b', 'two');
  expect(printed).toEqual(['::group::a', 'one']);
  write('b', 'and much more');
  expect(printed.slice(2)).toEqual(['::endgroup::', '::group::b', 'two', 'and much more']);
});
