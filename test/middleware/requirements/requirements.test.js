import { existsSync, mkdirSync, writeFileSync } from 'node:fs';
import { delimiter, join } from 'node:path';
import { expect, test } from 'vitest';
import { findVersion } from '../../../middleware/requirements/version.js';
import { releaseBuffer, selectRuns } from '../../../src/index.js';
import { testEngine } from '../../rig/engine.js';
import { scratchDirectory } from '../../rig/processes.js';

function withPrograms(options) {
  const bin = scratchDirectory();
  const install = (name, body) => writeFileSync(join(bin, name), `#!/bin/sh\n${body}\n`, { mode: 0o755 });
  return {
    bin,
    install,
    ...testEngine({ defaults: { env: { PATH: bin + delimiter + process.env.PATH } }, ...options }),
  };
}

test.each([
  ['git version 2.39.5 (Apple Git-154)', '2.39.5', '2.39.5'],
  ['git version 2.23.0.windows.1', '2.23.0', '2.23.0.windows.1'],
  ['go version go1.22.1 linux/amd64', '1.22.1', '1.22.1'],
  ['jq-1.2', '1.2.0', '1.2'],
  ['v20.19.0\n', '20.19.0', '20.19.0'],
  ['tmux 3.3a', '3.3.0', '3.3a'],
  ['less 590 (GNU regular expressions)', '590.0.0', '590'],
  ['Docker version 19.03.8, build afacb8b', '19.3.8', '19.03.8'],
  ['Picked up OPTIONS: -Da=1.5\nopenjdk version "21" 2023-09-19\nbuild 35.2', '21.0.0', '21'],
  ['/opt/sdk-11.2/bin/tool version 2.41.0', '2.41.0', '2.41.0'],
  ['./sdk-11.2/tool 590', '590.0.0', '590'],
  ['C:\\Program Files (x86)\\sdk-11.2\\tool.exe 2.41', '2.41.0', '2.41'],
  ['Using "/my sdk-11.2/tool" (home=/usr/lib/jvm-17.0)\ntool 2.41', '2.41.0', '2.41'],
  ['See https://tool.example/3.0/docs\ntool 2.41', '2.41.0', '2.41'],
  ['pip 23.2.1 from /usr/lib/python3.11/pip', '23.2.1', '23.2.1'],
  ['nginx version: nginx/1.22.1', '1.22.1', '1.22.1'],
])('reads the version in %j', (output, version, rawVersion) => {
  expect(findVersion(output)).toEqual({ version, rawVersion });
});

test('takes no version from the path that a program was found at, even one with spaces', async () => {
  const bin = join(scratchDirectory(), 'my sdk 11.2');
  mkdirSync(bin);
  writeFileSync(join(bin, 'tool'), '#!/bin/sh\necho "$0 version 2.41.0"\n', { mode: 0o755 });
  expect((await testEngine({ defaults: { env: { PATH: bin } } }).require('tool >=2')).version).toBe('2.41.0');
});

test('gives a function bound to the program, past aliases and `unmapped`', async () => {
  const engine = testEngine({ unmapped: 'refuse', mappings: { command: 'false', alias: 'git' } });
  const git = await engine.require('git >=2 <99');
  expect((await git('--version')).stdout).toContain(git.rawVersion);
  expect((await git(['hash-object', '--stdin'], { input: '' })).stdout).toMatch(/^e69de29/);
});

test('copes with capitals, -version and stderr, and says what it found', async () => {
  const { install, require } = withPrograms();
  install('MyTool', '[ "$1" = -version ] || { echo "usage 9.9"; exit 2; }; echo "MyTool 1.2" >&2');
  expect({ ...(await require('MyTool ^1.2')) }).toEqual({ version: '1.2.0', rawVersion: '1.2' });
  await expect(require('MyTool>=2')).rejects.toMatchObject({
    code: 'REQUIREMENT',
    message: 'MyTool >=2 is needed, but 1.2 was found.',
  });
  await expect(require('MyTool newest')).rejects.toMatchObject({ code: 'BAD_INPUT' });
});

test('a bare name is looked for and not run', async () => {
  const { bin, install, require } = withPrograms();
  await expect(require('tool')).rejects.toThrow('tool is needed, but it was not found');
  install('tool', `touch ${bin}/ran`);
  expect((await require('tool')).version).toBeUndefined();
  expect(existsSync(join(bin, 'ran'))).toBe(false);
});

test("a mapping's requires is checked until it holds, then never again, even at concurrency 1", async () => {
  const { install, run, store } = withPrograms({
    concurrency: 1,
    mappings: { command: 'tool', alias: 't', requires: 'tool >=2' },
  });
  install('tool', 'echo 1.0.0');
  expect(await run('t')).toMatchObject({ attempts: 0, error: { code: 'REQUIREMENT' } });
  install('tool', 'echo 2.0.0');
  await Promise.all([run('t').unwrap(), run('t').unwrap()]);
  await run('t').unwrap();
  expect(selectRuns(store.getState()).filter(({ command }) => command === 'tool --version')).toHaveLength(2);
});

test('a run that is released by id does not wait for a held check', async () => {
  const { run, dispatch } = testEngine({
    startBuffered: true,
    mappings: { command: 'true', alias: 't', requires: 'git >=2' },
  });
  const handle = run('t');
  dispatch(releaseBuffer(handle.id));
  expect((await handle).status).toBe('succeeded');
});

test('a relative program is checked in each directory', async () => {
  const [good, old] = [
    withPrograms({ mappings: { command: './tool', alias: 't', requires: './tool >=2' } }),
    withPrograms(),
  ];
  good.install('tool', 'echo 2.0');
  old.install('tool', 'echo 1.0');
  await good.run('t', { cwd: good.bin }).unwrap();
  expect((await good.run('t', { cwd: old.bin })).error.code).toBe('REQUIREMENT');
});
