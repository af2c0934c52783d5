import { chmodSync, existsSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { findUnexpanded } from '../../../src/cli/config/unexpanded.js';
import { project } from '../../rig/cli.js';

async function check(config) {
  const { cmdux, cwd, write } = project({ 'cmdux.json': config });
  for (const file of ['node_modules/.bin/local-tool', 'app/node_modules/.bin/app-tool', 'tools/own-tool']) {
    write(file, `#!/bin/sh\ntouch ${cwd}/ran\n`);
    chmodSync(join(cwd, file), 0o755);
  }
  const { exitCode, stdout } = await cmdux(['check', '-c', '../cmdux.json'], { cwd: join(cwd, 'tools') });
  expect(existsSync(join(cwd, 'ran'))).toBe(false);
  return { exitCode, lines: stdout.split('\n').filter((line) => !line.startsWith('✓')) };
}

test('a missing program fails the check, and is named once', async () => {
  const outcome = await check({
    mappings: [
      { alias: 'a', command: 'gone-a', formula: '%command% %1%' },
      { alias: 'b', command: 'true | gone-b', shell: true },
      { alias: 'c', command: 'gone-c', requires: 'gone-c >=1' },
    ],
    tasks: {
      one: [{ run: 'true | gone-1', rollback: ['gone-2'] }, 'echo $(gone-1) && app-tool'],
      two: [{ use: 'one' }, { run: 'gone-1' }],
    },
  });
  expect(outcome).toEqual({
    exitCode: 1,
    lines: [
      expect.stringContaining('gone-c'),
      '✗ "gone-a" was not found. It is used by alias a.',
      '✗ "gone-b" was not found. It is used by alias b.',
      '✗ "gone-1" was not found. It is used by tasks.one and tasks.two.',
      '✗ "gone-2" was not found. It is used by tasks.one.',
      '✗ "app-tool" was not found. It is used by tasks.one.',
    ],
  });
});

test('a program is looked for as its run would look', async () => {
  const tasks = {
    local: [{ run: 'local-tool' }, 'local-tool && cd app && f() { :; } && f && "$EDITOR"', { run: './tools/own-tool' }],
    app: {
      options: { cwd: 'app' },
      tasks: [{ run: 'app-tool' }, { run: 'own-tool', options: { env: { PATH: '../tools' } } }],
    },
    off: [
      { run: 'gone', skip: true },
      { run: 'gone', options: { on: 'elsewhere' } },
      { enabled: false, tasks: ['gone'] },
    ],
  };
  expect(await check({ tasks, runners: { elsewhere: { via: ['env'] } } })).toEqual({ exitCode: 0, lines: [] });
});

test('what may be meant is a warning', async () => {
  const outcome = await check({
    mappings: [
      { alias: 'l', command: 'ls', always: '~/src' },
      { alias: 's', command: 'ls ~/src', shell: true },
    ],
    tasks: {
      clean: [
        { run: 'rm -rf pk/*/dist' },
        'rm -rf a/*',
        { run: ['rm', 'b/*'] },
        { run: 'rm c/*', options: { shell: true } },
      ],
      later: [{ use: 'clean' }, { run: './dist/app' }, 'optional-tool || true'],
    },
  });
  expect(outcome).toEqual({
    exitCode: 0,
    lines: [
      expect.stringMatching(/^! alias l: ~\/src is passed as it is.* Set shell: true/),
      expect.stringMatching(/^! tasks.clean: pk\/\*\/dist is passed as it is.* Set options: { shell: true }/),
      '! "./dist/app" was not found. It is used by tasks.later.',
      '! "optional-tool" was not found. It is used by tasks.later.',
    ],
  });
});

test.each(['a?.js', '[ab].js', 'a.{js,ts}', '"a b"/*', '$HOME', '"${HOME}/a"', '--to=$DIR', '~', '~me/a'])(
  'a shell would expand %s',
  (word) => expect(findUnexpanded(`ls ${word}`)).toEqual([expect.stringContaining(word)]),
);

test.each(['"*.js"', '\\*', "'$HOME'", 'HEAD~1', '"~"', '@{u}', '--include=*.js', 'http://host/?a=1', '%args%', 'a$'])(
  'nothing is said of %s',
  (word) => expect(findUnexpanded(`ls ${word}`)).toEqual([]),
);

test.each([
  [{ tasks: { a: [{ run: 'ls', cwd: 'app' }] } }, 'tasks.a[0].cwd is not known. It goes in options'],
  [{ tasks: { a: { env: {}, tasks: [] } } }, 'tasks.a.env is not known. It goes in options'],
  [{ mappings: [{ alias: 'l', command: 'ls', cwd: 'app' }] }, 'mappings[0].cwd is not known. It goes in run'],
])('a run option in the wrong place points to the right one: %j', async (config, message) => {
  expect(await check(config)).toEqual({ exitCode: 1, lines: [expect.stringContaining(message)] });
});
