import type { Mapping } from 'cmdux';
import type { Access } from 'cmdux/bridge';

/** `scripts` is the directory that holds count.mjs. */
export const createMappings = (scripts: string): Mapping[] => [
  {
    command: 'git',
    alias: 'g',
    mappings: [
      { command: 'status', alias: 's', always: '--short --branch' },
      { command: 'log --oneline --max-count', alias: 'l', default: '10' },
      { command: 'gc', alias: 'gc', hold: true },
    ],
  },
  { command: 'node count.mjs', alias: 'count', run: { cwd: scripts } },
  { command: 'node count.mjs 600 500', alias: 'tick', run: { cwd: scripts } },
];

const isOneNumber = (args: string[]): boolean => /^\d{0,6}$/.test(args.join(' '));

export const access: Access = {
  // Never `args: true` for Git, whose options can run any program.
  allow: ['g s', { alias: 'g l', args: isOneNumber }, 'g gc', { alias: 'count', args: isOneNumber }, 'tick'],
  // The window shows the approval prompt.
  buffer: true,
  // After a reload, the runs that this window started count as another's.
  cancelOthers: true,
};
