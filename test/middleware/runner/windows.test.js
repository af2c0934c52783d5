import { mkdirSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { afterAll, expect, test, vi } from 'vitest';
import { explainLateFailure } from '../../../middleware/runner/local/explain-failure.js';
import { localRunner } from '../../../middleware/runner/local/local-runner.js';
import { scratchDirectory } from '../../rig/processes.js';
import { exited, startJob } from './jobs.js';

// Only the platform's name and the PATH's delimiter are those of Windows: files and processes are this system's.
const restore = await vi.hoisted(async () => {
  const [{ default: path }, { syncBuiltinESMExports }] = [await import('node:path'), await import('node:module')];
  const pretend = (platform, delimiter) => {
    Object.defineProperty(process, 'platform', { value: platform });
    path.delimiter = delimiter;
    syncBuiltinESMExports();
  };
  const real = [process.platform, path.delimiter];
  vi.stubEnv('TEMP', (await import('node:os')).tmpdir());
  pretend('win32', ';');
  return () => pretend(...real);
});
afterAll(() => {
  restore();
  vi.unstubAllEnvs();
});

function writeProgram(path, text = '') {
  mkdirSync(dirname(path), { recursive: true });
  writeFileSync(path, text, { mode: 0o755 });
  return path;
}

test.each([
  ['script', undefined],
  ['own', undefined],
  ['"own"', undefined],
  ['near', undefined],
  ['DIR', undefined],
  ['missing', 'NOT_FOUND'],
])('exit code 1 from %s is explained as %s', (program, code) => {
  const cwd = scratchDirectory();
  for (const file of ['a b/script', 'a b/own.XYZ', 'near.XYZ']) writeProgram(join(cwd, file));
  const stage = { argv: [program], cwd, env: { Path: `"${join(cwd, 'a b')}"`, PathExt: '.XYZ' } };
  expect(explainLateFailure([stage], [exited(1)])?.code).toBe(code);
});

test('words for a local batch file are quoted as for any other', async () => {
  const cwd = scratchDirectory();
  const bin = dirname(writeProgram(join(cwd, 'node_modules/.bin/tool.CMD')));
  vi.stubEnv('comspec', writeProgram(join(cwd, 'show'), '#!/bin/sh\nprintf %s "$*"'));
  const lineFor = async (Path, localDir) => {
    const stage = { cwd, env: { Path, PATHEXT: '.CMD' }, localDir };
    return (await startJob(localRunner(), ['tool', 'a"&b'], { stage }).ended).stdout;
  };
  const local = await lineFor('/nowhere', cwd);
  expect(local).toBe(await lineFor(bin));
  expect(local).toContain('"a""&b"');
});
