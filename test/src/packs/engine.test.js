import { join } from 'node:path';
import { expect, onTestFinished, test, vi } from 'vitest';
import { loadConfig, mapAndRun, releaseBuffer, selectRun, startBuffer } from '../../../src/index.js';
import { built, testEngine } from '../../rig/engine.js';
import { createPuppet } from '../../rig/puppet.js';
import { linked, packFiles } from './rig.js';

async function engineWith(body, packHost = built('pack-host.js')) {
  const place = await linked(packFiles(body));
  vi.stubEnv('CMDUX_HOME', place.home);
  onTestFinished(() => void vi.unstubAllEnvs());
  return { ...place, engine: testEngine(await loadConfig({ cwd: place.cwd, packHost })) };
}

test('a pack command can be held, and its exit is only a result', async () => {
  const { engine } = await engineWith('log.info(args.join("+")); process.exit(3)');
  engine.dispatch(startBuffer());
  const run = engine.dispatch(mapAndRun('p/go 1 "2 3"', { extendEnv: false }));
  expect(selectRun(engine.store.getState(), run.id).status).toBe('held');
  engine.dispatch(releaseBuffer());
  expect(await run).toMatchObject({ status: 'failed', exitCode: 3, stdout: '1+2 3' });
});

test('cancelling stops a pack and what it is executing, also after a commit', async () => {
  const { engine } = await engineWith('store.commitChanges(); exec(args[0]); log.log("went on")');
  const puppet = await createPuppet();
  const run = engine.run(['p/go', puppet.command]);
  const child = await puppet.next();
  run.cancel();
  expect(await run).toMatchObject({ status: 'cancelled', signal: 'SIGTERM', stdout: '' });
  await child.died;
});

test('a timeout stops a pack that never yields', async () => {
  const { engine } = await engineWith('for (;;);');
  expect((await engine.run('p/go', { timeout: 500 })).error.code).toBe('TIMEOUT');
});

test('a missing host fails the run and not the load', async () => {
  const { engine } = await engineWith('', join('no', "one's", 'pack-host.js'));
  expect((await engine.run('p/go --version')).error.message).toMatch(/pack-host\.js is missing.*packHost/);
});

test('a pack command is recorded, and can be run again', async () => {
  const { cmdux } = await linked(packFiles('log.log(args[0])'));
  await cmdux(['p/go', 'once']);
  expect((await cmdux(['show', 'last'])).stdout).toContain('p/go once');
  expect(await cmdux(['rerun', 'last'])).toMatchObject({ exitCode: 0, stdout: 'once' });
});
