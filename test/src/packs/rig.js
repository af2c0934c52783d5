import { join, resolve } from 'node:path';
import { fileURLToPath } from 'node:url';
import { execa } from 'execa';
import { install } from '../../../src/cli/packs/install.js';
import { readOrigin } from '../../../src/cli/packs/origin.js';
import { project } from '../../rig/cli.js';
import { built } from '../../rig/engine.js';

export const fixture = (path) => fileURLToPath(new URL(`../../fixtures/${path}`, import.meta.url));

/** The files of a pack whose one command, `go`, has this body. */
export const packFiles = (body, { folder = 'pack', namespace = 'p' } = {}) => ({
  [`${folder}/cmdux.map.json`]: { namespace, file: './index.js', commands: { go: { desc: 'Go' } } },
  [`${folder}/index.js`]: `module.exports = { async go(ctx) { const { args, exec, log, self, state, store } = ctx;\n${body}\n} };`,
});

/** A project with these files, and the pack in `folder` linked. `host` runs a command without the CLI around it. */
export async function linked(files, folder = 'pack') {
  const place = project(files);
  const home = join(place.home, 'packs');
  await install(home, readOrigin(resolve(place.cwd, folder)), undefined, () => undefined);
  const host = (...words) =>
    execa(process.execPath, [built('pack-host.js'), home, ...words], { ...place.options, reject: false });
  return { ...place, host, list: join(home, 'packs.json'), store: join(home, 'stores/store-p.json') };
}

/** Commits all that is in a folder, which becomes a repository the first time. */
export async function commit(cwd) {
  // Maintenance would go on in the background, in a folder that the test clones and removes.
  const settings = ['user.name=T', 'user.email=t@example.com', 'maintenance.auto=false'].flatMap((each) => [
    '-c',
    each,
  ]);
  const git = (...args) => execa('git', [...settings, ...args], { cwd });
  await git('init', '--quiet');
  await git('add', '.');
  await git('commit', '--quiet', '--no-gpg-sign', '--message', 'Change');
}
