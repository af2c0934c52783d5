import { expect, vi } from 'vitest';
import { quoteWords } from '../../../reducers/mapper/quote.js';
import { project } from '../../rig/cli.js';
import { hostProgram } from '../../rig/engine.js';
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
  const { terminal, child } = await startInteractive({ forceKillAfterDelay: 1000 });
  await terminal.press('C-c');
  expect([await child.nextSignal(), await child.nextSignal()]).toEqual(['SIGINT', 'SIGTERM']);
  expect((await terminal.exited()).exitCode).toBe(130);
});

terminalTest('Ctrl-Z suspends every process of the tasks, each time, and fg resumes them', async () => {
  const puppet = await createPuppet();
  const { argv, options } = project({ 'cmdux.json': { tasks: { go: [{ title: 'Work', run: puppet.argv }] } } });
  const terminal = await openTerminal(['env', 'PS1=$ ', 'ENV=', 'sh', '-i'], options);
  await terminal.press(quoteWords([...argv, 'tasks', 'go']), 'Enter');
  const child = await puppet.next();
  await child.spawn(puppet.argv, { detached: true });
  const grandchild = await puppet.next();
  const stopped = () => [child.parentPid, child.pid, grandchild.pid].map((pid) => stateOf(pid).startsWith('T'));

  for (const round of [1, 2]) {
    await terminal.waitFor(/0\/1.*$/);
    await terminal.press('C-z');
    await eventually(() => expect(stopped()).toEqual([true, true, true]));
    await terminal.press(`echo round $((${round})); fg`, 'Enter');
    await Promise.all([child.ping(), grandchild.ping()]);
  }
  await grandchild.exit();
  await child.exit();
  await terminal.waitFor('go succeeded');
  expect(await terminal.text()).toMatch(/Stopped[^]*\nround 1\n[^]*Stopped[^]*\nround 2\n.*[^]*✓ Work/);
});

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
