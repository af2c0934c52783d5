import { execFileSync } from 'node:child_process';
import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';

export const mappings = [
  {
    command: 'git',
    alias: 'g',
    mappings: [
      { command: 'status', alias: 's', always: '--short' },
      { command: 'add', alias: 'a', default: '.' },
      { command: 'commit', alias: 'c', options: { m: '--message=%argument%' } },
      { command: 'log', alias: 'l', always: '--oneline' },
      { command: 'reset', alias: 'undo', always: '--hard', default: 'HEAD~1', hold: true },
    ],
  },
];

/** A git repository with one commit and one new file. It is removed when the process exits. */
export function scratchRepository() {
  const cwd = mkdtempSync(join(tmpdir(), 'cmdux-demo-'));
  process.once('exit', () => rmSync(cwd, { recursive: true, force: true }));
  const git = (...args) => execFileSync('git', args, { cwd });
  git('init', '--quiet');
  git('config', 'user.name', 'cmdux demo');
  git('config', 'user.email', 'demo@example.invalid');
  git('config', 'commit.gpgSign', 'false');
  git('commit', '--allow-empty', '--message=Start');
  writeFileSync(join(cwd, 'notes.txt'), 'Hello\n');
  return cwd;
}
