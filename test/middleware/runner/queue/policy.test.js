import { mkdirSync, symlinkSync } from 'node:fs';
import { join } from 'node:path';
import { expect, onTestFinished, test, vi } from 'vitest';
import { createAdmit, refusesAnything } from '../../../../middleware/runner/queue/worker/admit-job.js';
import { describeWithRedis, testFleet } from '../../../rig/fleet.js';
import { scratchDirectory } from '../../../rig/processes.js';
import { jobFor, sh } from '../jobs.js';

const policy = { allow: ['git status', 'wc'], ask: [{ match: 'git status -v', reason: 'Shows the diff.' }] };

function refusal(commands, { stage, ...options } = {}, access = {}, policies = policy) {
  const job = jobFor(commands, { ...options, stage: { cwd: '.', env: {}, extendEnv: true, ...stage } });
  return createAdmit(policies, access)(job).error?.message;
}

test.each([
  [['git', 'status', '--short'], {}],
  [[['git', 'status'], ['wc']], {}],
  [['git status | wc'], { shell: true }],
  [['git status'], { shell: 'bash' }],
  [['wc'], { cwd: 'test' }],
  [['wc'], { env: { FORCE_COLOR: '1' } }],
])('%j with %j is admitted', (commands, stage) => {
  expect(refusal(commands, { stage })).toBeUndefined();
});

test.each([
  [['git', 'push'], {}, /`git push` is not allowed\. No rule/],
  [[['git', 'status'], ['tee']], {}, /No rule/],
  [sh('git status; id'), {}, /No rule/],
  [['git status'], { shell: './my-shell' }, /No rule/],
  [['git', 'status', '-v'], {}, /needs approval.* Shows the diff/],
  [['wc'], { env: { PATH: '/tmp' } }, /variable PATH/],
  [['wc'], { env: { FORCE_COLOR: '/tmp' } }, /variable FORCE_COLOR/],
  [['wc'], { env: { PATH: null } }, /variable PATH/],
  [['wc'], { env: { CMDUX_RUN_ID: 'another' } }, /variable CMDUX_RUN_ID/],
  [['wc'], { cwd: '..' }, /`cwd` is outside/],
  [['wc'], { cwd: `${process.cwd()}-sibling` }, /`cwd` is outside/],
  [['wc'], { argv0: 'sh' }, /`argv0`/],
  [['wc'], { extendEnv: false }, /`extendEnv`/],
  [['wc'], { localDir: '.' }, /`preferLocal`/],
])('%j with %j is refused', (commands, stage, message) => {
  expect(refusal(commands, { stage })).toMatch(message);
});

test.each([{ uid: 0 }, { gid: 0 }, { pty: { columns: 80, rows: 24 } }])('%j needs a grant', (options) => {
  const [name] = Object.keys(options);
  expect(refusal(['wc'], options)).toContain(`\`${name}\``);
  expect(refusal(['wc'], options, { options: [name] })).toBeUndefined();
});

test('a grant covers what it names, and no link leads out of a directory', () => {
  const root = scratchDirectory();
  mkdirSync(join(root, 'inside'));
  symlinkSync(scratchDirectory(), join(root, 'link'));
  const access = { env: ['CI'], cwd: [root], options: ['preferLocal'] };
  const refusalOf = (stage) => refusal(['wc'], { stage: { cwd: root, ...stage } }, access);
  expect(refusalOf({ cwd: join(root, 'inside'), env: { CI: '1' }, localDir: root })).toBeUndefined();
  expect(refusalOf({ env: { CI: '1', LD_PRELOAD: 'x' } })).toMatch(/LD_PRELOAD/);
  expect(refusalOf({ cwd: join(root, 'link') })).toMatch(/`cwd` is outside/);
  expect(refusalOf({ localDir: '/' })).toMatch(/`localDir` is outside/);
});

test('an approved line is not approved for another shell', () => {
  const approving = { otherwise: 'ask', approved: ['make'] };
  expect(refusal(['make'], {}, {}, approving)).toBeUndefined();
  expect(refusal(['make'], { stage: { shell: './my-shell' } }, {}, approving)).toMatch(/needs approval/);
});

test('an approved line is not approved in pieces', () => {
  const approving = { otherwise: 'ask', approved: ["echo 'a | id | b'"] };
  const stage = { shell: true };
  expect(refusal(["echo 'a | id | b'"], { stage }, {}, approving)).toBeUndefined();
  expect(refusal([["echo 'a"], ['id'], ["b'"]], { stage }, {}, approving)).toMatch(/needs approval/);
});

test('a policy that runs what it does not list takes any option', () => {
  const stage = { env: { PATH: '/tmp' }, cwd: '/' };
  expect(refusal(['wc'], { stage }, {}, { deny: ['rm'] })).toBeUndefined();
  expect(refusal(['/bin/rm', 'x'], { stage }, {}, { deny: ['rm'] })).toMatch(/denies `rm`/);
});

test('on Windows too, source that the host quoted for sh goes to sh', async () => {
  const windows = '../../../../middleware/runner/tree/windows.js';
  vi.resetModules();
  vi.doMock(windows, () => ({ isWindows: true }));
  onTestFinished(() => vi.doUnmock(windows));
  const onWindows = await import('../../../../middleware/runner/queue/worker/admit-job.js');
  const job = jobFor(["wc 'a & b'"], { stage: { cwd: '.', env: {}, extendEnv: true, shell: true } });
  expect(onWindows.createAdmit(policy, {})(job).job.stages[0].shell).toBe('sh');
});

test('a policy may refuse nothing', () => {
  expect([{}, [], { allow: ['wc'], otherwise: 'allow' }].filter(refusesAnything)).toEqual([]);
  expect([{ allow: [] }, { ask: ['wc'] }, [{}, { otherwise: 'deny' }]].every(refusesAnything)).toBe(true);
});

describeWithRedis("an engine's runs", () => {
  test("meet the worker's policy, and are not retried when it refuses", async () => {
    const { run, addWorker } = await testFleet();
    const errors = [];
    await addWorker({
      policy: { allow: ['echo', 'tty'] },
      access: { options: ['pty'] },
      onError: (error) => errors.push(error),
    });
    expect((await run('echo hi').unwrap()).stdout).toBe('hi');
    expect((await run('tty', { pty: true }).unwrap()).stdout).toMatch(/^\/dev\//);
    const refused = [await run('id', { retry: 2 }), await run('PATH=/tmp echo hi')];
    expect(refused).toMatchObject(Array(2).fill({ attempts: 0, error: { code: 'FORBIDDEN' } }));
    expect(errors).toEqual(refused.map(({ error }) => error));
  });
});
