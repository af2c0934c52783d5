import { spawnSync } from 'node:child_process';
import { chmodSync, existsSync, mkdirSync, readFileSync, writeFileSync } from 'node:fs';
import { delimiter, join } from 'node:path';
import { describe, expect, test, vi } from 'vitest';
import { quoteWords } from '../../../reducers/mapper/quote.js';
import { createCli } from '../../../src/cli/program.js';
import { complete } from '../../../src/cli/shell/complete.js';
import { project } from '../../rig/cli.js';
import { openTerminal, terminalTest } from '../../rig/terminal.js';

const echo = (alias, text, mappings) => ({ alias, command: `echo ${text}`, mappings });

function place() {
  const made = project({
    'data/cmdux.json': {
      mappings: [
        echo('here', 'project-alias', [{ alias: 'nested:one', command: 'deep' }]),
        echo('pwd', 'hijacked'),
        echo('$(touch${IFS}ran)', 'x'),
      ],
      tasks: { build: [{ run: 'true' }] },
    },
    'code/cmdux.config.js': `require('fs').writeFileSync(__dirname + '/ran', ''); module.exports = {};`,
  });
  writeFileSync(join(made.home, 'cmdux.json'), JSON.stringify({ mappings: echo('mine!', 'user-alias') }));
  made.write('bin/cmdux', `#!/bin/sh\necho "$1" >>"$CMDUX_HOME/starts"\nexec ${quoteWords(made.argv)} "$@"\n`);
  chmodSync(join(made.cwd, 'bin/cmdux'), 0o755);
  return made;
}

test.each([
  [
    ['--builtin', 'h'],
    ['history', 'help'],
  ],
  [['h'], ['history', 'help', 'here']],
  [['here', ''], ['nested:one']],
  [['run', '-c', 'x', 'here', 'n'], ['nested:one']],
  [['here', '--'], []],
  [['tasks', ''], ['build']],
  [['tasks', 'lint', 'b'], ['build']],
  [['tasks', 'lint', '--', 'b'], []],
  [['b'], ['build']],
  [['rerun', ''], ['last']],
  [['tasks', '--renderer', 'v'], ['verbose']],
  [['map', '--ex'], ['--explain']],
  [
    ['import', ''],
    ['shell', 'git', 'npm', 'help'],
  ],
  [['run', '$'], []],
])('%j completes to %j', async (words, expected) => {
  const { cwd, home, cmdux } = place();
  await cmdux(['trust', 'data']);
  vi.stubEnv('CMDUX_HOME', home);
  vi.spyOn(process, 'cwd').mockReturnValue(join(cwd, 'data'));
  const write = vi.spyOn(process.stdout, 'write').mockReturnValue(true);
  try {
    await complete(words, createCli());
    expect(write.mock.calls[0]?.[0].match(/^[^\t\n]+/gm) ?? []).toEqual(expected);
  } finally {
    vi.restoreAllMocks().unstubAllEnvs();
  }
});

const SHELLS = {
  bash: [['bash', '--norc'], (command) => `eval "$(cmdux ${command} bash)"`],
  zsh: [['zsh', '-f'], (command) => `eval "$(cmdux ${command} zsh)"`],
  fish: [['fish', '--no-config'], (command) => `cmdux ${command} fish | source`],
};

describe.each(Object.keys(SHELLS))('in %s', (name) => {
  const [argv, load] = SHELLS[name];
  const isThere = process.env.CI || !spawnSync(name, ['--version']).error;

  const shellTest = isThere ? terminalTest : test.skip;

  async function openShell(cwd, options) {
    // Bash would write its history as it ends, while the directory is being removed.
    const env = { ...options.env, HOME: cwd, HISTFILE: '', PATH: join(cwd, 'bin') + delimiter + process.env.PATH };
    const terminal = await openTerminal(argv, { cwd, env, columns: 200, rows: 60 });
    let count = 0;
    const enter = async (line) => {
      await terminal.press(`${line} ; printf 'done%s\\n' ${++count}`, 'Enter');
      return terminal.waitFor(`done${count}`);
    };
    return { terminal, enter };
  }

  shellTest('aliases work bare and complete, and changing directory runs no project code', async () => {
    const { cwd, options } = place();
    const { terminal, enter } = await openShell(cwd, options);
    await enter(`${load('shell-init')}; ${load('completion')}`);
    expect(await enter('mine! a')).toContain('user-alias a');
    await enter('cd data; cmdux trust');
    expect(await enter('here nested:one')).toContain('project-alias deep');
    expect(await enter('pwd')).not.toContain('hijacked');
    await terminal.press('clear', 'Enter', 'cmdux map here nested:', 'Tab');
    await terminal.waitFor('cmdux map here nested:one');
    expect(await enter('')).toContain('echo project-alias deep');

    await enter('cd ../code');
    await terminal.press('clear', 'Enter', 'cmdux map min', 'Tab');
    await terminal.waitFor(/cmdux map mine\\?!/);
    await terminal.press('C-u');
    expect(await enter('here')).not.toContain('project-alias');
    expect(['data', 'code'].filter((directory) => existsSync(join(cwd, directory, 'ran')))).toEqual([]);
  });

  shellTest('a bare alias completes its sub-commands and then files, and show completes ids', async () => {
    const { cwd, options, cmdux, write } = place();
    write('data/some-file.txt', '');
    await cmdux(['trust', 'data']);
    await cmdux(['true']);
    const [{ id }] = JSON.parse((await cmdux(['history', '--json'])).stdout);
    const { terminal, enter } = await openShell(cwd, options);
    if (name === 'bash') await enter('complete -W displaced here');
    await enter(`${load('shell-init')}; ${load('completion')}; cd data`);
    await terminal.press('clear', 'Enter', 'here ', 'nes', 'Tab');
    await terminal.waitFor(/here nested:one/);
    await terminal.press('some-', 'Tab');
    await terminal.waitFor('nested:one some-file.txt');
    await terminal.press('C-u', `cmdux show ${id.slice(0, 3)}`, 'Tab');
    await terminal.waitFor(`cmdux show ${id}`);
    await terminal.press('C-u');
    await enter('cd ..');
    if (name === 'bash') expect(await enter('complete -p here')).toContain("complete -W 'displaced' here");
    if (name !== 'zsh') return;
    await enter('setopt complete_aliases; cd data');
    await terminal.press('clear', 'Enter', 'here n', 'Tab');
    await terminal.waitFor(/here nested:one *$/m);
  });

  shellTest('a project gets the aliases only while it is trusted, and one line says when it is not', async () => {
    const { cwd, home, options, write } = place();
    const clone = '$(touch ran) %n `touch ran` \x1b[1m\nuser x';
    write(`clones/${clone}/cmdux.json`, { mappings: [echo('mine!', 'taken'), echo('theirs', 'project-alias')] });
    mkdirSync(join(cwd, 'clones', clone, 'deep'));
    const { terminal, enter } = await openShell(cwd, options);
    const starts = () => readFileSync(join(home, 'starts'), 'utf8').match(/__aliases/g).length;
    await enter(load('shell-init'));

    expect(await enter('cd clones/*; mine! 1')).toContain('user-alias 1');
    expect(await enter('mine! 2')).toContain('user-alias 2');
    const before = starts();
    await enter('cd deep');
    await enter('cd ..');
    const screen = await enter('true');
    expect(starts()).toBe(before);
    expect(screen.match(/is not trusted/g)).toHaveLength(1);
    expect(screen).toContain('/$(touch ran) %n `touch ran` \\u001b[1m\\nuser x/cmdux.json is not trusted.');
    expect(existsSync(join(cwd, 'clones', clone, 'ran'))).toBe(false);

    await enter('cmdux trust');
    expect(await enter('theirs 3; mine! 4')).toMatch(/project-alias 3\ntaken 4/);
    write(`clones/${clone}/cmdux.json`, '{ "mappings": [');
    expect(await enter('mine! 5')).toMatch(/has changed since you trusted it[^]*user-alias 5/);

    await enter('cd ../../data; cmdux trust');
    expect(await enter('here 6')).toContain('project-alias 6');
    await terminal.press('clear', 'Enter');
    await enter('echo >>cmdux.json');
    await terminal.waitFor('data/cmdux.json has changed');
  });
});
