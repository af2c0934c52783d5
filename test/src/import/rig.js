import { spawnSync } from 'node:child_process';
import { chmodSync } from 'node:fs';
import { join } from 'node:path';
import which from 'which';
import { resolveCommand } from '../../../reducers/mapper/resolve.js';
import { importShellAliases } from '../../../src/import/shell/import-shell.js';
import { project } from '../../rig/cli.js';

export const lacks = (program) => !process.env.CI && !which.sync(program, { nothrow: true });

export const importText = (text, file = '.bashrc') => importShellAliases(text, { file, isInstalled: () => true });

const PRINT = `printf '%s(%s)' "\${0##*/}" "$MARK"; for word; do printf '<%s>' "$word"; done; echo`;

/** A project whose PATH has programs that print their arguments. `tag` passes its input on first. */
export function stubbedProject() {
  const rig = project({ 'a.txt': '', 'b.txt': '' });
  for (const name of ['bin/show', 'bin/tag', 'bin/ping', 'bin/pong', 'here']) {
    rig.write(name, `#!/bin/sh\n${name === 'bin/tag' ? 'cat; ' : ''}${PRINT}\n`);
    chmodSync(join(rig.cwd, name), 0o755);
  }
  const { env } = rig.options;
  Object.assign(env, { PATH: `${rig.cwd}/bin:${env.PATH}`, HOME: rig.home, TWO_WORDS: 'x y', LC_ALL: 'C.UTF-8' });
  const run = ([program, ...args], more) => {
    const { stdout, status } = spawnSync(program, args, {
      cwd: rig.cwd,
      env: { ...env, ...more },
      encoding: 'utf8',
      stdio: ['ignore', 'pipe', 'ignore'],
    });
    return { stdout, status };
  };
  return {
    ...rig,
    run,
    /** `eval` reads the line only once the aliases exist. */
    inShell(shell, file, line) {
      const start = { bash: 'shopt -s expand_aliases; .', fish: 'source' }[shell] ?? '.';
      return run([shell, '-c', `${start} ${file}; eval " $LINE"`], { LINE: line });
    },
    mapped(mappings, words) {
      const { stages, error } = resolveCommand(mappings, words);
      return error ?? run(stages[0].argv, stages[0].env);
    },
  };
}
