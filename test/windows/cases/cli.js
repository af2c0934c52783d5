import assert from 'node:assert/strict';
import { spawnSync } from 'node:child_process';
import { chmodSync, readFileSync } from 'node:fs';
import { join, resolve } from 'node:path';
import { test } from 'node:test';
import { folderWith } from '../rig.js';

const cli = resolve('node_modules/cmdux/dist/cli.cjs');

function cmduxIn(cwd) {
  const env = { ...process.env, CMDUX_HOME: join(cwd, 'home') };
  // Well under the minute for which a busy file is retried.
  return (...args) => spawnSync(process.execPath, [cli, ...args], { cwd, env, encoding: 'utf8', timeout: 40_000 });
}

test('an alias runs, and is remembered', () => {
  const cmdux = cmduxIn(folderWith({ 'mapping.json': '[{ "alias": "hi", "command": "echo hello" }]' }));
  assert.equal(cmdux('hi', 'there').stdout, 'hello there\r\n');
  assert.match(cmdux('history').stdout, /succeeded .* echo hello there/);
});

test('a read-only list of packs is refused, and not waited for', () => {
  const cwd = folderWith({
    'pack/cmdux.map.json': '{ "namespace": "demo", "file": "index.js", "commands": { "hi": { "desc": "Says hi" } } }',
    'pack/index.js': 'export default { hi: ({ exec }) => exec("echo hi %NoDefaultCurrentDirectoryInExePath%") };',
  });
  const cmdux = cmduxIn(cwd);
  assert.equal(cmdux('link', '.\\pack').stderr, '');
  assert.equal(cmdux('demo/hi').stdout, 'hi 1\r\n');
  const list = join(cwd, 'home/packs/packs.json');
  const before = readFileSync(list, 'utf8');
  chmodSync(list, 0o444);
  const { status, stderr } = cmdux('unlink', 'demo');
  assert.match(stderr, /EPERM.*access.*packs\.json/);
  assert.notEqual(status, 0);
  assert.equal(readFileSync(list, 'utf8'), before);
});

test("a string list finds a project's program, reads its envFile, and takes words as data", () => {
  const cmdux = cmduxIn(
    folderWith({
      'cmdux.json': JSON.stringify({
        envFile: '.env',
        tasks: { say: 'local && node say.js', plain: [{ run: 'local' }] },
      }),
      '.env': 'GREETING=hello\r\n',
      'say.js': 'console.log(JSON.stringify([process.env.GREETING, ...process.argv.slice(2)]))',
      'node_modules/.bin/local.cmd': '@echo found it\r\n',
    }),
  );
  const words = ['a b', 'c&echo d', 'e|f', 'C:\\my dir\\'];
  const { stdout } = cmdux('tasks', 'say', '--', ...words);
  assert.ok(stdout.includes(JSON.stringify(['hello', ...words])), stdout);
  assert.match(cmdux('plain').stdout, /found it/);
});
