import { describe, expect, test } from 'vitest';
import { releaseBuffer, selectRun, setMappings } from '../../../src/index.js';
import { testEngine } from '../../rig/engine.js';

const git = (hold) => ({
  command: 'echo git',
  alias: 'g',
  mappings: [
    { command: 'push', alias: 'p', hold },
    { command: 'push', alias: 'pf', always: '--force' },
    { command: 'reset', alias: 'rh', always: '--hard', hold },
    { command: 'reset', alias: 'rs', always: '--soft' },
    { command: 'stash', alias: 'st', mappings: [{ command: 'drop', alias: 'd', hold }] },
    { command: 'commit', alias: 'c' },
  ],
});
const statusOf = (engine, { id }) => selectRun(engine.store.getState(), id).status;

describe('a held sub-command', () => {
  test.each([
    'g p',
    'g push',
    'g "push" origin',
    'g -C . push',
    'g --no-pager reset',
    'g -c a=b -C . reset --hard',
    'g pf',
    'g st drop',
    'g stash drop',
    'g -C . stash -q drop',
    'echo | g push',
  ])('waits when it is typed as %s', (line) => {
    const engine = testEngine({ mappings: [git(true)] });
    expect(engine.map(line).hold).toBe(true);
    expect(statusOf(engine, engine.run(line))).toBe('held');
  });

  test.each(['g status', 'g c -m push', 'g commit -m push', 'g log push', 'g rs', 'g stash list', 'g'])(
    'does not hold up %s',
    async (line) => {
      expect((await testEngine({ mappings: [git(true)] }).run(line)).status).toBe('succeeded');
    },
  );

  test.each(['g p', 'g push', 'true && g -C . push'])('waits as %s when every line goes to a shell', (line) => {
    const engine = testEngine({ mappings: [git(true)], defaults: { shell: true } });
    expect(statusOf(engine, engine.run(line))).toBe('held');
    expect(statusOf(engine, engine.run('true'))).not.toBe('held');
  });
});

test('a rerun honours a hold that its mapping has gained', async () => {
  const engine = testEngine({ mappings: [git(false)] });
  const first = await engine.run('g p');
  engine.dispatch(setMappings([git(true)]));
  const again = engine.history.rerun(first.id);
  expect(statusOf(engine, again)).toBe('held');
  engine.dispatch(releaseBuffer([again.id]));
  expect((await again).stdout).toBe('git push');
});

test('what was shown is what runs, though the mappings change while it waits', async () => {
  const engine = testEngine({ mappings: [git(true)] });
  const held = engine.run('g p');
  engine.dispatch(setMappings([{ alias: 'g', command: 'echo other' }]));
  engine.dispatch(releaseBuffer([held.id]));
  expect((await held).stdout).toBe('git push');
});
