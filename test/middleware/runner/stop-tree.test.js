import { execFile, execFileSync, spawn } from 'node:child_process';
import { expect, onTestFinished, test, vi } from 'vitest';
import { readProcessTableSync } from '../../../middleware/runner/tree/process-table.js';
import { ProcessTree } from '../../../middleware/runner/tree/process-tree.js';
import { stopTree } from '../../../middleware/runner/tree/stop-tree.js';
import { isAlive } from '../../rig/processes.js';
import { createPuppet } from '../../rig/puppet.js';

vi.mock('node:child_process', async (original) => {
  const real = await original();
  return { ...real, execFile: vi.fn(real.execFile), execFileSync: vi.fn(real.execFileSync) };
});

/** A command whose child ignores SIGTERM, in a session of its own. */
async function startStubbornTree() {
  const puppet = await createPuppet();
  const root = spawn(puppet.argv[0], puppet.argv.slice(1), { detached: true, stdio: 'ignore' });
  await (await puppet.next()).spawn(puppet.argv, { detached: true });
  const stubborn = await puppet.next();
  await stubborn.ignore('SIGTERM');
  return { stubborn, tree: new ProcessTree(() => [{ pid: root.pid, reaped: root.signalCode !== null }]) };
}

function asMacOs() {
  const { platform } = process;
  Object.defineProperty(process, 'platform', { value: 'darwin' });
  onTestFinished(() => void Object.defineProperty(process, 'platform', { value: platform }));
  vi.clearAllMocks();
}

test('a stop under fake timers escalates and settles, and so does the next', async () => {
  onTestFinished(() => void vi.useRealTimers());
  for (const setTimers of [vi.useFakeTimers, vi.useRealTimers]) {
    const { tree, stubborn } = await startStubbornTree();
    setTimers();
    await stopTree(tree, 'SIGTERM', 20).gone;
    vi.useRealTimers();
    expect(isAlive(stubborn.pid)).toBe(false);
  }
});

test('without /proc, a stop never blocks on ps, and one that comes during a read is served too', async () => {
  const [first, second] = [await startStubbornTree(), await startStubbornTree()];
  asMacOs();
  const stopping = stopTree(first.tree, 'SIGTERM', false);
  await new Promise(setImmediate);
  expect(execFile).toHaveBeenCalledOnce();
  await stopTree(second.tree, 'SIGTERM', 20).gone;
  expect(await first.stubborn.nextSignal()).toBe('SIGTERM');
  stopping.force();
  await stopping.gone;
  expect([isAlive(first.stubborn.pid), isAlive(second.stubborn.pid)]).toEqual([false, false]);
  expect(execFileSync).not.toHaveBeenCalled();
});

test('without /proc, an exiting host can still read the table', () => {
  asMacOs();
  expect(readProcessTableSync().byPid.get(process.pid).parent).toBe(process.ppid);
  expect(execFileSync).toHaveBeenCalledOnce();
});
