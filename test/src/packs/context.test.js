import { readdirSync } from 'node:fs';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { execa } from 'execa';
import { expect, test } from 'vitest';
import { VERSION } from '../../../src/home/version.js';
import { fixture, linked, packFiles } from './rig.js';

test.each(['commonjs', 'esm', 'typescript'])('a pack in %s runs with nothing installed or left in it', async (kind) => {
  const folder = fixture(`packs/${kind}`);
  const files = readdirSync(folder);
  const { cmdux, host } = await linked({}, folder);
  expect(await host('maths/add', '1', '2')).toMatchObject({ exitCode: 0, stdout: '3', stderr: '' });
  expect((await host('maths/round', '1.2')).stdout).toBe('1');
  // The map leaves this one out.
  expect((await cmdux(['maths/round/up', '1.2'])).stdout).toBe('2');
  expect(readdirSync(folder)).toEqual(files);
});

test.each([
  ['index.js', '#!/usr/bin/env node\nexports.go = async () => console.log((await import("node:path")).posix.sep)', {}],
  ['index.js', 'import { posix } from "path"; export const go = () => console.log(posix.sep)', {}],
  ['index.js', 'exports.go = () => console.log(require("path").posix.sep)', { type: 'module' }],
  ['index.ts', '\ufeffimport path = require("path");\r\nexport = { go: () => console.log(path.posix.sep) }', {}],
  ['.', 'exports.default = { go: () => console.log("/") }', {}],
  ['index.js', 'sloppy = 01; exports.go = () => console.log("/")', '{ "name": "merged", "name": "twice" }'],
])('%s may hold %j in a package of %j', async (file, source, manifest) => {
  const { host } = await linked({
    'pack/cmdux.map.json': { namespace: 'p', file, commands: { go: {} } },
    'pack/package.json': manifest,
    [`pack/${file === '.' ? 'index.js' : file}`]: source,
  });
  expect(await host('p/go')).toMatchObject({ stdout: '/', stderr: '' });
});

test('the demo pack keeps notes', async () => {
  const { host, cwd } = await linked({}, fileURLToPath(new URL('../../../demo/pack', import.meta.url)));
  await host('notes/add', 'fix', 'it');
  expect((await host('notes/add', 'ship')).stdout).toBe('1. fix it\n2. ship');
  expect((await host('notes/done', '1')).stdout).toBe('Done: fix it');
  expect((await host('notes/show/all')).stdout).toBe(`${cwd}\n1. ship`);
});

test('typed words arrive unchanged', async () => {
  const words = ['-abc', '-h', '-c', '', 'a b', '$(x)', '%1%', '|', 'A=1', '--', '--help', '--eval', 'é\n"'];
  const { cmdux } = await linked(packFiles('log.log(JSON.stringify([args, process.argv.slice(2)]))'));
  const { stdout } = await cmdux(['p/go', ...words]);
  expect(JSON.parse(stdout)).toEqual([words, ['p/go', ...words]]);
});

test('--help describes a command, and runs none of the pack', async () => {
  const commands = { go: { desc: 'Go there', args: { place: 'Where', pace: 'optional: How fast' } }, 'go/back': {} };
  const { cmdux } = await linked({
    'pack/cmdux.map.json': { namespace: 'p', file: './index.js', commands },
    'pack/index.js': "console.log('loaded'); module.exports = { go() {} };",
  });
  const stdout = `Usage: cmdux p/go <place> [pace]

Go there

Arguments:
  place  Where
  pace   optional: How fast

Commands:
  p/go/back`;
  for (const words of [
    ['p/go', '--help'],
    ['run', 'p/go home --help -f'],
  ]) {
    expect(await cmdux(words)).toMatchObject({ exitCode: 0, stdout });
  }
  expect((await cmdux(['history', '--json'])).stdout).toBe('[]');
});

test('self shares state, returns a value, and reaches a nested default', async () => {
  const { host, cwd } = await linked({
    ...packFiles(''),
    'pack/index.js': `module.exports = {
      go({ self, state, fromSelf, log }) {
        state.set('a.b', 1);
        log.log(JSON.stringify({ outer: fromSelf, ...self('deep/er', 'x'), left: state.all() }));
      },
      deep: { er: { default({ args, command, subCommands, fromSelf, state, paths, myclt }) {
        const seen = state.get('a.b');
        state.unset('a.b');
        return { args, command, subCommands, fromSelf, seen, path: paths.cwdResolve('f'), version: myclt().version };
      } } },
    };`,
  });
  expect(JSON.parse((await host('p/go')).stdout)).toEqual({
    ...{ outer: false, fromSelf: true, args: ['x'], command: 'p/go', subCommands: ['go'] },
    ...{ seen: 1, left: { a: {} }, path: join(cwd, 'f'), version: VERSION },
  });
});

test.each([
  ['log.warningAndExit("w"); log.log("late")', { exitCode: 0, stdout: '', stderr: 'w' }],
  ['log.errorAndExit("e"); log.log("late")', { exitCode: 1, stdout: '', stderr: 'e' }],
  ['log.info("100%s"); log.emptyLine(); log.logAndExit(1, {})', { exitCode: 0, stdout: '100%s\n\n1 {}' }],
  ['process.exit(7)', { exitCode: 7 }],
  ['throw new Error("boom")', { exitCode: 1, stderr: expect.stringMatching(/^p\/go: Error: boom\n.*index\.js:2/) }],
  ['self("toString")', { exitCode: 1, stderr: expect.stringContaining('exports no command "toString"') }],
  ['sloppy = 01; log.log(sloppy, __filename.endsWith("index.js"))', { exitCode: 0, stdout: '1 true' }],
  ['log.log(1); exec("echo 2 | cat"); log.log(3)', { exitCode: 0, stdout: '1\n2\n3' }],
  [
    'log.successAndExit(exec(["exit 4", "pwd"], { cwd: "/" }))',
    { exitCode: 4, stdout: '/\n4', stderr: '`exit 4` exited with code 4.' },
  ],
  ['exec("echo shown", { stdio: undefined })', { exitCode: 0, stdout: 'shown' }],
  ['exec("true", { cwd: "gone" })', { exitCode: 1, stderr: '`true` could not run: gone does not exist.' }],
  ['exec("exec sleep 600", { timeout: 1 })', { exitCode: 143, stderr: '`exec sleep 600` timed out after 1 ms.' }],
  ['log.log(Object.keys(require("myclt/functions/Helpers")).join())', { stdout: 'defineCommand,defineCommands' }],
])('%s', async (body, expected) => {
  const { host } = await linked(packFiles(body));
  expect(await host('p/go')).toMatchObject(expected);
});

test('an exit loses no output, and a reader that leaves causes no complaint', async () => {
  const { cmdux, argv, options } = await linked(packFiles('log.log("x".repeat(3e6)); if (!args[0]) process.exit()'));
  expect((await cmdux(['p/go'])).stdout).toHaveLength(3e6);
  const piped = await execa('sh', ['-c', '"$0" "$1" p/go stay | head -c 1', ...argv], options);
  expect(piped).toMatchObject({ stdout: 'x', stderr: '' });
});

test('a missing package is named, and the file runs once', async () => {
  const { host, cwd } = await linked({
    ...packFiles(''),
    'pack/index.js': 'console.log("top"); require("not-here");',
  });
  expect(await host('p/go')).toMatchObject({
    exitCode: 1,
    stdout: 'top',
    stderr: `p/go: The pack needs "not-here", which is not installed. Run \`npm install\` in ${cwd}/pack.`,
  });
});
