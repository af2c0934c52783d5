import type { Mapping, Policy, TaskList } from 'cmdux';
import type { Access } from 'cmdux/bridge';

/** `scripts` is the directory that holds the demo's own programs. */
export const createMappings = (scripts: string): Mapping[] => [
  {
    command: 'git',
    alias: 'g',
    mappings: [
      { command: 'status', alias: 's', always: '--short --branch' },
      { command: 'log --oneline --max-count', alias: 'l', default: '10' },
      { command: 'gc', alias: 'gc' },
    ],
  },
  { command: 'node count.mjs', alias: 'count', run: { cwd: scripts } },
  { command: 'node count.mjs 600 500', alias: 'tick', run: { cwd: scripts } },
  { command: 'node setup.mjs', alias: 'setup', run: { cwd: scripts, pty: { columns: 84, rows: 5 } } },
  { command: 'node server.mjs', alias: 'serve', run: { cwd: scripts } },
];

export const policy: Policy = { ask: [{ match: 'git gc', reason: 'Deletes unreachable objects for good' }] };

export const backend: TaskList = [
  { id: 'server', title: 'Server', run: 'serve', ready: 'Listening', keep: true, restart: { count: 5, delay: 200 } },
];

const isOneNumber = (args: string[]): boolean => /^\d{0,6}$/.test(args.join(' '));

export const access: Access = {
  // Never `args: true` for Git, whose options can run any program.
  allow: [
    'g s',
    { alias: 'g l', args: isOneNumber },
    'g gc',
    { alias: 'count', args: isOneNumber },
    'tick',
    { alias: 'setup', input: true },
  ],
  // The window shows the approval prompt.
  buffer: true,
  // The server is the main process's, and after a reload this window's runs count as another's too.
  cancelOthers: true,
};
