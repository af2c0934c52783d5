import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { execa } from 'execa';
import { expect } from 'vitest';
import { project } from '../../rig/cli.js';

export const fixture = (path) => fileURLToPath(new URL(`../../fixtures/${path}`, import.meta.url));

/** The files of a pack whose one command, `go`, has this body. */
export const packFiles = (body, { folder = 'pack', namespace = 'p' } = {}) => ({
  [`${folder}/cmdux.map.json`]: { namespace, file: './index.js', commands: { go: { desc: 'Go' } } },
  [`${folder}/index.js`]: `module.exports = { async go(ctx) { const { args, exec, log, self, state, store } = ctx;\n${body}\n} };`,
});

/** A project with these files, and the pack in its `pack` folder linked. */
export async function linked(files) {
  const place = project(files);
  expect(await place.cmdux(['link', 'pack'])).toMatchObject({ exitCode: 0, stderr: '' });
  const home = join(place.home, 'packs');
  return { ...place, list: join(home, 'packs.json'), store: join(home, 'stores/store-p.json') };
}

/** Commits all that is in a folder, which becomes a repository the first time. */
export async function commit(cwd) {
  const git = (...args) => execa('git', ['-c', 'user.name=T', '-c', 'user.email=t@example.com', ...args], { cwd });
  await git('init', '--quiet');
  await git('add', '.');
  await git('commit', '--quiet', '--no-gpg-sign', '--message', 'Change');
}
