import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { symlinkSync } from 'node:fs';
import { join } from 'node:path';
import { expect, onTestFinished, test, vi } from 'vitest';
import { indexProcesses, listFromProc, listFromPs } from '../../../middleware/runner/tree/process-table.js';
import { ProcessTree, sendSignal } from '../../../middleware/runner/tree/process-tree.js';
import { scratchDirectory } from '../../rig/processes.js';

test.each([listFromProc, listFromPs])('$name reads a process with an awkward name', async (list) => {
  const program = join(scratchDirectory(), 'a) Z 1 (b');
  symlinkSync('/bin/sh', program);
  const child = spawn(program, ['-c', 'read line'], { detached: true });
  onTestFinished(() => void child.kill());
  await once(child, 'spawn');
  expect((await list()).find(({ pid }) => pid === child.pid)).toMatchObject({
    parent: process.pid,
    group: child.pid,
    state: 'running',
    started: expect.stringMatching(/\d/),
  });
});

// No real table can be made to reuse a pid, so these describe one, and record signals without sending them.
const HOST_GROUP = 9_000_000;
const [A, B, C] = [9_000_001, 9_000_002, 9_000_003];
const entry = (pid, parent, group, more) => ({ pid, parent, group, state: 'running', started: 'first', ...more });
const tableOf = (...entries) => indexProcesses([entry(process.pid, 1, HOST_GROUP), ...entries]);

function recordSignals() {
  const kill = vi.spyOn(process, 'kill').mockReturnValue(true);
  onTestFinished(() => kill.mockRestore());
  return () => kill.mock.calls.filter(([, signal]) => signal !== 0).map(([target]) => target);
}

test('a stranger with the pid of a reaped stage is left alone', () => {
  const targets = recordSignals();
  const tree = new ProcessTree(() => [{ pid: A, reaped: true }]);
  expect(tree.sweep(tableOf(entry(A, 1, A), entry(B, A, A)), 'SIGTERM')).toBe(false);
  expect(targets()).toEqual([]);
});

test('a stray is remembered, until a stranger has its pid', () => {
  const targets = recordSignals();
  const tree = new ProcessTree(() => [{ pid: A, reaped: false }]);
  tree.sweep(tableOf(entry(A, process.pid, A), entry(B, A, B), entry(C, A, C)));
  tree.sweep(tableOf(entry(B, 1, B), entry(C, 1, C, { started: 'later' })), 'SIGKILL');
  expect(targets()).toEqual([-B]);
});

test('a process that is suspended just as it is signalled is woken by the next sweep', () => {
  recordSignals();
  const tree = new ProcessTree(() => [{ pid: A, reaped: false }]);
  tree.sweep(tableOf(entry(A, process.pid, A)), 'SIGTERM');
  tree.sweep(tableOf(entry(A, process.pid, A, { state: 'stopped' })));
  expect(process.kill).toHaveBeenLastCalledWith(A, 'SIGCONT');
});

test('a zombie is dead', () => {
  recordSignals();
  const tree = new ProcessTree(() => [{ pid: A, reaped: true }]);
  expect(tree.sweep(tableOf(entry(B, 1, A)))).toBe(true);
  expect(tree.sweep(tableOf(entry(B, 1, A, { state: 'zombie' })))).toBe(false);
});

test('the host, its group, init and everyone are never signalled', () => {
  const targets = recordSignals();
  const tree = new ProcessTree(() => [0, 1, process.pid, HOST_GROUP, A].map((pid) => ({ pid, reaped: false })));
  tree.sweep(tableOf(entry(HOST_GROUP, 1, HOST_GROUP), entry(A, process.pid, HOST_GROUP), entry(B, 1, B)), 'SIGTERM');
  for (const target of [0, -0, 1, -1, NaN, process.pid, -process.pid]) sendSignal(target, 'SIGTERM');
  expect(targets()).toEqual([A]);
});

test('a stage that is reaped while the table is read is no stranger', () => {
  const targets = recordSignals();
  const tree = new ProcessTree(() => [{ pid: A, reaped: true }]);
  expect(tree.sweep(tableOf(entry(A, process.pid, A), entry(B, A, A)), 'SIGTERM', [A])).toBe(true);
  expect(targets()).toEqual([-A]);
});

test.each([
  ['ESRCH', true],
  ['EPERM', false],
])('whether to look again at a listed process that answers %s is %s', (code, again) => {
  recordSignals();
  process.kill.mockImplementation(() => {
    throw Object.assign(new Error(code), { code });
  });
  const tree = new ProcessTree(() => [{ pid: A, reaped: false }]);
  expect(tree.sweep(tableOf(entry(A, process.pid, A)))).toBe(again);
});
