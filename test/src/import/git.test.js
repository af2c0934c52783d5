import { existsSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { resolveCommand } from '../../../reducers/mapper/resolve.js';
import { stubbedProject } from './rig.js';

const WORKING = {
  q: 'rev-parse --sq-quote',
  quotes: `q "a b" 'c\\d' e\\ f "g\\"h" $HOME * %1% ; |`,
  trailing: 'q a ',
  Mixed: 'Q\tupper',
  configured: '-c core.abbrev=9 q x',
  where: '!show "$PWD" "$GIT_PREFIX"',
  both: '!show "$1" %1%',
  wrapped: '!f() {\n show "$2"\n exit 3; }; f',
  onto: 'where first',
  calls: '!git quotes && git onto',
};
const BROKEN = { status: 'log', ping: 'pong', pong: 'ping', open: 'log "a', empty: '', pager: '--no-pager log' };

function repository(aliases) {
  const rig = stubbedProject();
  const config = join(rig.home, 'gitconfig');
  Object.assign(rig.options.env, { GIT_CONFIG_GLOBAL: config, GIT_CONFIG_NOSYSTEM: '1' });
  rig.run(['git', 'init']);
  for (const [name, value] of Object.entries(aliases)) rig.run(['git', 'config', '--global', `alias.${name}`, value]);
  return rig;
}

test('each mapping does what git’s alias does, from a subdirectory and with the aliases gone', async () => {
  const rig = repository({ ...WORKING, ...BROKEN });
  const { stdout, stderr } = await rig.cmdux(['import', 'git']);
  const mappings = JSON.parse(stdout);
  const names = Object.keys(WORKING).map((name) => name.toLowerCase());
  expect(mappings).toMatchObject([{ command: 'git', alias: 'g', mappings: names.map((alias) => ({ alias })) }]);
  expect(stderr.match(/(?<=")\w+(?=" is left out)/g)).toEqual(Object.keys(BROKEN));
  expect(existsSync(join(rig.home, 'history'))).toBe(false);

  const inBin = (words, env) => rig.run(['git', '-C', 'bin', ...words], env);
  for (const name of names) {
    const real = inBin([name, '-xy', 'a b']);
    const { argv } = resolveCommand(mappings, ['g', name, '-xy', 'a b']).stages[0];
    expect(real.stdout).not.toBe('');
    expect(inBin(argv.slice(1), { GIT_CONFIG_GLOBAL: '/dev/null' }), name).toEqual(real);
  }
  for (const name of Object.keys(BROKEN).slice(1)) expect(inBin([name]).status, name).not.toBe(0);
});

test('--write joins the git mapping that is there, under its own alias', async () => {
  const { cmdux, write, cwd } = repository({ s: 'status', q: WORKING.q });
  const show = { command: 'show', alias: 's' };
  write('cmdux.json', {
    mappings: [
      { command: 'grep', alias: 'g' },
      { command: 'git', alias: 'gi', mappings: [show] },
    ],
  });
  expect((await cmdux(['import', 'git', '--write', 'cmdux.json'])).stderr).toContain('"gi s" is in the config already');
  expect(JSON.parse(readFileSync(join(cwd, 'cmdux.json'))).mappings[1].mappings).toEqual([
    show,
    { command: WORKING.q, alias: 'q' },
  ]);
  expect((await cmdux(['run', 'gi', 'q', 'a b'])).stdout).toBe(" 'a b'");
  expect(await cmdux(['import', 'git', '--alias', 'g', '--write', 'cmdux.json'])).toMatchObject({
    exitCode: 2,
    stderr: expect.stringContaining('Choose another name'),
  });
});

test('no aliases give an empty list, and a broken git config gives git’s message', async () => {
  const { cmdux, write } = repository({});
  expect(await cmdux(['import', 'git'])).toMatchObject({ exitCode: 0, stdout: '[]' });
  write('.git/config', '[broken');
  expect(await cmdux(['import', 'git'])).toMatchObject({ exitCode: 1, stderr: expect.stringContaining('bad config') });
});
