import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { execa } from 'execa';
import { expect, vi } from 'vitest';
import { quoteWords } from '../../../reducers/mapper/quote.js';
import { project } from '../../rig/cli.js';
import { built, hostProgram } from '../../rig/engine.js';
import { stateOf } from '../../rig/processes.js';
import { createPuppet } from '../../rig/puppet.js';
import { openTerminal, terminalTest } from '../../rig/terminal.js';

const eventually = (check) => vi.waitFor(check, { timeout: 30_000, interval: 25 });

/** A list with an interactive task that survives signals, and an ordinary task beside it. */
async function startInteractive(options) {
  const [asking, other] = [await createPuppet(), await createPuppet()];
  const tasks = [{ run: asking.argv, options: { interactive: true, ...options } }, { run: other.argv }];
  const made = project({ 'cmdux.json': { tasks: { go: { concurrent: true, tasks } } } });
  const terminal = await openTerminal([...made.argv, 'tasks', 'go'], made.options);
  const child = await asking.next();
  for (const signal of ['SIGINT', 'SIGTERM', 'SIGWINCH']) await child.ignore(signal);
  return { terminal, child, other: await other.next() };
}

terminalTest('Ctrl-C leaves an interactive task to its own clean-up', async () => {
  const { terminal, child, other } = await startInteractive({ forceKillAfterDelay: false });
  await terminal.press('C-c');
  expect(await child.nextSignal()).toBe('SIGINT');
  // One sweep signals every task, so a SIGTERM would have come before this marker.
  await other.died;
  process.kill(child.pid, 'SIGWINCH');
  expect(await child.nextSignal()).toBe('SIGWINCH');
  await child.exit();
  expect((await terminal.exited()).exitCode).toBe(130);
});

terminalTest('an interactive task that outlasts Ctrl-C is still stopped', async () => {
  // SIGTERM ends `sleep` as it is sent, so the SIGKILL that follows cannot overtake it on a slow machine.
  const run = ['sh', '-c', 'trap "" INT; echo waiting $((1 + 1)); exec sleep 600'];
  const { argv, options, cmdux } = project({
    'cmdux.json': { tasks: { go: [{ run, options: { interactive: true, forceKillAfterDelay: 100 } }] } },
  });
  const terminal = await openTerminal([...argv, 'tasks', 'go'], options);
  await terminal.waitFor('waiting 2');
  await terminal.press('C-c');
  expect((await terminal.exited()).exitCode).toBe(130);
  expect(JSON.parse((await cmdux(['history', '--json'])).stdout)).toMatchObject([{ signal: 'SIGTERM' }]);
});

/** Types a command into a shell that has job control. */
async function startJob(words, options) {
  const terminal = await openTerminal(['env', 'PS1=$ ', 'ENV=', 'sh', '-i'], options);
  const atPrompt = () => terminal.waitFor(/^\$(?![^])/m);
  await atPrompt();
  await terminal.press(quoteWords(words), 'Enter');
  const suspend = async (pids) => {
    await terminal.press('C-z');
    await eventually(() => expect(pids.map((pid) => stateOf(pid)[0])).toEqual(pids.map(() => 'T')));
    await atPrompt();
  };
  return { terminal, suspend, atPrompt };
}

for (const on of ['default', 'helper']) {
  terminalTest(
    `on the ${on} runner, Ctrl-Z suspends every process of the tasks, each time, and fg resumes them`,
    async () => {
      const puppet = await createPuppet();
      const tasks = { go: [{ title: 'Work', run: puppet.argv, options: { on } }] };
      const { argv, options, cwd } = project({
        'cmdux.config.cjs': `require('node:fs').writeFileSync('pid', String(process.pid));
        const { helperRunner } = process.getBuiltinModule('module').createRequire(__filename)(${JSON.stringify(built('index.cjs'))});
        module.exports = { runners: { helper: helperRunner() }, tasks: ${JSON.stringify(tasks)} };`,
      });
      const { terminal, suspend } = await startJob([...argv, 'tasks', 'go'], options);
      const child = await puppet.next();
      await child.spawn(puppet.argv, { detached: true });
      const grandchild = await puppet.next();
      const host = Number(readFileSync(join(cwd, 'pid'), 'utf8'));
      expect(child.parentPid === host).toBe(on === 'default');

      for (const round of [1, 2]) {
        await terminal.waitFor(/0\/1.*$/);
        await suspend([host, child.pid, grandchild.pid]);
        await terminal.press(`echo round $((${round})); fg`, 'Enter');
        await Promise.all([child.ping(), grandchild.ping()]);
      }
      await grandchild.exit();
      await child.exit();
      await terminal.waitFor('go succeeded');
      expect(await terminal.text()).toMatch(/Stopped[^]*\nround 1\n[^]*Stopped[^]*\nround 2\n.*[^]*✓ Work/);
    },
  );
}

if (process.platform === 'linux') {
  terminalTest('Ctrl-Z suspends a recorded command and a wrapper around cmdux, and bg and fg resume them', async () => {
    const puppet = await createPuppet();
    const { argv, options } = project();
    const wrapper = ['sh', '-c', '"$@"; echo ended $?', 'sh'];
    const { terminal, suspend, atPrompt } = await startJob(
      [...wrapper, ...argv, 'run', '--record', ...puppet.argv],
      options,
    );
    const child = await puppet.next();
    const tty = await terminal.read('pane_tty');
    const untilRaw = () =>
      eventually(async () => expect((await execa('stty', ['-a', '-F', tty])).stdout).toContain('-opost'));

    await untilRaw();
    await suspend([child.parentPid, child.pid]);
    await terminal.press('bg', 'Enter');
    await child.ping();
    await atPrompt();
    await child.print('in the background\n');
    await terminal.waitFor('in the background');
    await terminal.press('fg', 'Enter');
    await untilRaw();
    // The outer terminal is raw, so this echo comes from the command's own.
    await terminal.press('typed-again');
    await terminal.waitFor('typed-again');
    await child.exit(3);
    await terminal.waitFor('ended 3');
  });

  for (const [what, script, sign] of [
    ['reads the key', 'stty raw; echo up $((1 + 1)); head -c 1 | od -An -to1', '032'],
    [
      'handles the signal',
      'trap "echo heard $((1 + 2)); exit" TSTP; echo up $((1 + 1)); while :; do sleep 0.1; done',
      'heard 3',
    ],
  ]) {
    terminalTest(`a recorded command that ${what} gets Ctrl-Z itself`, async () => {
      const { argv, options } = project();
      const { terminal } = await startJob([...argv, 'run', '--record', 'sh', '-c', script], options);
      await terminal.waitFor('up 2');
      await terminal.press('C-z');
      expect(await terminal.waitFor(new RegExp(`up 2[^]*${sign}`))).not.toContain('Stopped');
    });
  }
}

terminalTest('an app that listens for SIGTSTP keeps its commands running', async () => {
  const puppet = await createPuppet();
  const source = `process.on('SIGTSTP', () => console.log('heard'));
    createEngine().run(${JSON.stringify(puppet.argv)});`;
  const { options } = project();
  const terminal = await openTerminal(hostProgram(source), options);
  const child = await puppet.next();
  process.kill(child.parentPid, 'SIGTSTP');
  await terminal.waitFor('heard');
  await child.ping();
  await child.exit();
  expect((await terminal.exited()).text.split('heard')).toHaveLength(2);
});
