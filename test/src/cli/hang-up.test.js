import { existsSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect } from 'vitest';
import { project } from '../../rig/cli.js';
import { createPuppet } from '../../rig/puppet.js';
import { openTerminal, terminalTest } from '../../rig/terminal.js';

const mappings = [{ command: 'touch risked', alias: 'risky', hold: true }];
const cleanUp = { run: 'touch clean', always: true };
const next = { run: 'touch next' };

/**
 * Runs the CLI as "$@" in a shell script. By default the session's leader outlives the CLI, so closing the
 * terminal sends no signal, and the test decides what comes first.
 */
async function start(script, args, tasks = [], ignoresHangUp = true) {
  const ending = await createPuppet();
  const { argv, options, cwd, cmdux } = project({
    'cmdux.json': { mappings, tasks: { go: { onFailure: 'continue', tasks } } },
    'cli.sh': `sh -c 'echo $$ >pid; exec "$@"' sh "$@"; exec ${ending.command} </dev/null >/dev/null 2>&1`,
  });
  const terminal = await openTerminal(['sh', '-c', script, 'sh', 'sh', 'cli.sh', ...argv, ...args], {
    ...options,
    ignoresHangUp,
  });
  return {
    terminal,
    kill: (signal) => process.kill(Number(readFileSync(join(cwd, 'pid'), 'utf8')), signal),
    async outcome() {
      await ending.next();
      const runs = JSON.parse((await cmdux(['history', '--json'])).stdout);
      return {
        made: ['risked', 'next', 'clean'].filter((file) => existsSync(join(cwd, file))),
        statuses: runs.map(({ status }) => status).sort(),
      };
    },
  };
}

const cleanedUp = { made: ['clean'], statuses: ['cancelled', 'succeeded'] };

terminalTest('a question whose read fails cancels the list', async () => {
  // A closing terminal fails a read only for an instant. It always fails that of an orphan in the background.
  const orphan = 'set -m; (TERM=dumb "$@" </dev/tty &); exec sleep 600';
  const { terminal, outcome } = await start(orphan, ['tasks', 'go'], [{ run: 'risky' }, next, cleanUp], false);
  await terminal.waitFor('[y/N]');
  await terminal.press('Enter');
  expect(await outcome()).toEqual(cleanedUp);
});

for (const term of ['xterm', 'dumb']) {
  const script = `TERM=${term} "$@"`;

  terminalTest(`on ${term}, closing at a question cancels the list before SIGHUP comes`, async () => {
    const tasks = [{ run: 'risky' }, next, cleanUp];
    const { terminal, outcome } = await start(script, ['tasks', 'go', '--renderer', 'verbose'], tasks);
    await terminal.waitFor('[y/N]');
    await terminal.hangUp();
    expect(await outcome()).toEqual(cleanedUp);
  });

  terminalTest(`on ${term}, clean-up goes on past a question that comes after the terminal has closed`, async () => {
    const tasks = [{ run: 'risky' }, { run: 'risky', always: true }, cleanUp];
    const { terminal, outcome } = await start(script, ['tasks', 'go'], tasks);
    await terminal.waitFor('[y/N]');
    await terminal.hangUp();
    expect(await outcome()).toEqual({ made: ['clean'], statuses: ['cancelled', 'cancelled', 'succeeded'] });
  });

  terminalTest(`on ${term}, a run that is hung up at its question is recorded as cancelled`, async () => {
    for (const hangUp of [({ terminal }) => terminal.hangUp(), ({ kill }) => kill('SIGHUP')]) {
      const cli = await start(script, ['run', 'risky']);
      await cli.terminal.waitFor('[y/N]');
      await hangUp(cli);
      expect(await cli.outcome()).toEqual({ made: [], statuses: ['cancelled'] });
    }
  });
}

terminalTest('a first question that finds the terminal closed cancels the list', async () => {
  const puppet = await createPuppet();
  const { terminal, outcome } = await start(
    '"$@"',
    ['tasks', 'go'],
    [{ run: puppet.argv }, { run: 'risky' }, next, cleanUp],
  );
  const first = await puppet.next();
  await terminal.hangUp();
  await first.exit();
  expect(await outcome()).toEqual({ made: ['clean'], statuses: ['cancelled', 'succeeded', 'succeeded'] });
});

terminalTest('clean-up outlives the reader of a pipe, and a second SIGHUP', async () => {
  const puppet = await createPuppet();
  const tasks = [{ run: puppet.argv }, { run: puppet.argv, always: true }, cleanUp];
  const { kill, outcome } = await start('"$@" 2>&1 | true', ['tasks', 'go'], tasks);
  await puppet.next();
  kill('SIGHUP');
  const cleaning = await puppet.next();
  kill('SIGHUP');
  await cleaning.exit();
  expect(await outcome()).toEqual({ made: ['clean'], statuses: ['cancelled', 'succeeded', 'succeeded'] });
});
