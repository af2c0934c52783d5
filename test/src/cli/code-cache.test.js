import { existsSync, mkdirSync, readdirSync, readFileSync, statSync, utimesSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { project } from '../../rig/cli.js';

function cachingProject() {
  const { cmdux, home } = project({
    'cmdux.config.ts': `export default { mappings: [{ alias: 'say', command: 'echo', requires: 'node >=20' }] };`,
  });
  const directory = join(home, 'code-cache');
  const say = async () => expect(await cmdux(['say', 'hi'])).toMatchObject({ stdout: 'hi', stderr: '' });
  const files = () => readdirSync(directory).map((name) => join(directory, name));
  return { cmdux, home, directory, say, files };
}

test('a later start takes the compiled code, and still loads a code config and packages', async () => {
  const { cmdux, say, files } = cachingProject();
  await say();
  const [file] = files();
  const written = statSync(file).ino;
  await say();
  expect([files(), statSync(file).ino]).toEqual([[file], written]);
  await cmdux(['map', 'say']);
  expect(files()).toHaveLength(2);
});

test.each([
  ['empty', () => ''],
  ['cut short', (bytes) => bytes.subarray(0, bytes.length / 2)],
  ['something else', () => 'text'.repeat(1000)],
])('a cache that is %s is replaced', async (_, damage) => {
  const { say, files } = cachingProject();
  await say();
  const [file] = files();
  const damaged = damage(readFileSync(file));
  writeFileSync(file, damaged);
  await say();
  expect(statSync(file).size).toBeGreaterThan(damaged.length);
});

test('a file that is over 30 days old goes when another is written', async () => {
  const { directory, say } = cachingProject();
  mkdirSync(directory);
  for (const days of [29, 31]) {
    const then = new Date(Date.now() - days * 86_400_000);
    writeFileSync(join(directory, `${days}`), '');
    utimesSync(join(directory, `${days}`), then, then);
  }
  await say();
  expect(['29', '31'].map((name) => existsSync(join(directory, name)))).toEqual([true, false]);
});

test('it writes nothing before there is a history, and does without where it cannot write', async () => {
  const { cmdux, home, directory, say } = cachingProject();
  expect((await cmdux(['map', 'say'])).stdout).toBe('echo');
  expect(readdirSync(home)).toEqual([]);
  writeFileSync(directory, '');
  await say();
});
