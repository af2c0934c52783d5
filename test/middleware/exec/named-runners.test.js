import { resolve } from 'node:path';
import { describe, expect, test, vi } from 'vitest';
import { alwaysAllow, createEngine, selectRun } from '../../../src/index.js';
import { authorise } from '../../../src/bridge/host/authorise.js';
import { checkAccess } from '../../../src/bridge/host/access.js';
import { loadShellEnvironment } from '../../../src/electron/shell-environment.js';
import { testEngine } from '../../rig/engine.js';

const EXITED = { type: 'ended', exits: [{ exitCode: 0, signal: null }] };

/** Keeps the jobs that it is given, and lets each succeed. */
function recordingRunner(fields = { remote: true }) {
  const jobs = [];
  return {
    jobs,
    close: vi.fn(async () => {}),
    start(job, emit) {
      jobs.push(job);
      queueMicrotask(() => {
        emit({ type: 'started', pids: [] });
        emit({ ...EXITED, exits: job.stages.map(() => EXITED.exits[0]) });
      });
      return () => {};
    },
    ...fields,
  };
}

const recordOf = (engine, { id }) => selectRun(engine.store.getState(), id);

describe('on', () => {
  test('chooses a runner from the run, its mapping, its task or the defaults, and the record keeps it', async () => {
    const [runner, a, b] = [recordingRunner({}), recordingRunner(), recordingRunner()];
    const mappings = [{ alias: 'm', command: 'make', run: { on: 'b' } }];
    const engine = testEngine({ runner, runners: { a, b }, mappings, defaults: { on: 'a' } });
    const results = [await engine.run('one'), await engine.run('m'), await engine.run('m', { on: 'default' })];
    await engine.runTasks([{ run: 'two', options: { on: 'b' } }]);
    await engine.history.rerun(results[1].id);

    const programs = ({ jobs }) => jobs.map(({ stages }) => stages[0].argv[0]);
    expect([a, b, runner].map(programs)).toEqual([['one'], ['make', 'two', 'make'], ['make']]);
    expect(results.map((result) => recordOf(engine, result).options.on)).toEqual(['a', 'b', undefined]);
    expect(engine.map('m').on).toBe('b');
    await engine.close();
    for (const each of [runner, a, b]) expect(each.close).toHaveBeenCalledOnce();
  });

  test('refuses unknown and reserved names, and a pipeline over two runners', async () => {
    const box = recordingRunner();
    const engine = testEngine({ runners: { box }, mappings: [{ alias: 'm', command: 'make', run: { on: 'box' } }] });
    expect((await engine.run('a', { on: 'bx' })).error.message).toMatch(/no runner "bx".*Did you mean "box"/);
    expect((await engine.run('a', { on: 'constructor' })).error.message).toMatch(/The runners are box/);
    expect((await engine.run('m | cat')).error.message).toMatch(/on "box" and "default"/);
    expect(box.jobs).toEqual([]);
    expect((await engine.run('m | cat', { on: 'box' })).status).toBe('succeeded');
    expect(() => createEngine({ runners: { default: box } })).toThrow(/own `runner`/);
    expect(() => createEngine({ runners: { box: 'ssh' } })).toThrow(/runners.box must be a runner/);
    expect(() => createEngine({ defaults: { on: 'box' } })).toThrow(/no runner "box"/);
  });

  test('an approval for good holds for one runner only', () => {
    const runners = { a: recordingRunner(), b: recordingRunner() };
    const engine = testEngine({ runners, policy: { otherwise: 'ask' } });
    const record = (on) => recordOf(engine, engine.run('make', { on }));
    const decisions = () => ['default', 'a', 'b'].map((on) => record(on).policy.decision);
    engine.dispatch(alwaysAllow(engine.store.getState(), record('a')));
    expect(decisions()).toEqual(['ask', 'allow', 'ask']);
    engine.dispatch(alwaysAllow(engine.store.getState(), { command: 'make' }));
    expect(decisions()).toEqual(['allow', 'allow', 'ask']);
  });

  test('a window can choose it only if granted', () => {
    const engine = testEngine({ mappings: [{ alias: 'm', command: 'make' }] });
    const action = { type: 'MAP_AND_RUN', payload: { command: 'm', options: { on: 'box' } } };
    const send = (options) =>
      authorise(action, checkAccess({ allow: ['m'], options }), engine.store.getState().commands);
    expect(() => send(['timeout'])).toThrow(/does not allow the option "on"/);
    expect(send(['on']).options).toEqual({ on: 'box' });
  });
});

describe('a remote runner', () => {
  const defaults = {
    cwd: 'test',
    env: { TOKEN: 'host' },
    envFile: 'missing.env',
    projectDir: '.',
    preferLocal: true,
    nodePath: '/host/node',
    uid: 1,
    timeout: 9000,
  };

  test('gets nothing of the host', async () => {
    const box = recordingRunner();
    const engine = testEngine({ runners: { box }, defaults });
    const bare = await engine.run('a.js', { on: 'box', node: true, stdout: 'inherit' });
    await engine.run('a | b', { on: 'box', cwd: 'app', env: { A: '1' }, preferLocal: true });

    expect(box.jobs[0]).toMatchObject({ stdout: 'pipe', uid: undefined });
    const env = { CMDUX_RUN_ID: bare.id };
    expect(box.jobs[0].stages).toEqual([{ argv: ['node', 'a.js'], cwd: '.', env, extendEnv: true }]);
    expect(box.jobs[1].stages[1]).toMatchObject({ cwd: 'app', localDir: 'app', env: { A: '1' } });
    expect(recordOf(engine, bare)).toMatchObject({ cwd: '.', options: { timeout: 9000 } });
  });

  test('gets the defaults that were written for it, and a local runner keeps those of the host', async () => {
    const [box, near] = [recordingRunner(), recordingRunner({})];
    const { envFile, ...plain } = defaults;
    await testEngine({ runner: box, defaults: plain }).run('a');
    await testEngine({ runners: { near }, defaults: plain }).run('a', { on: 'near' });
    await testEngine({ runners: { box, near }, defaults: { ...defaults, on: 'box' } }).run('a', { on: 'near' });
    const places = [...box.jobs, ...near.jobs].map(({ stages: [{ cwd, env }] }) => [cwd, env.TOKEN]);
    expect(places).toEqual([
      ['test', 'host'],
      [resolve('test'), 'host'],
      [process.cwd(), undefined],
    ]);
  });

  test.each([
    ['a', { interactive: true }, '`interactive` cannot cross'],
    ['a', { cwd: 'file:///srv' }, '`cwd` cannot cross'],
    ['a', { detached: true, stdout: { file: 'log' } }, '`stdout` with `detached` cannot cross'],
    ['a', { envFile: '.env' }, '`envFile` cannot cross'],
    ['here', {}, "The mapping's `cwd`"],
    ['needs', {}, 'cannot check `requires`'],
  ])('refuses %s with %j by name', async (command, options, message) => {
    const box = recordingRunner();
    const mappings = [
      { alias: 'here', command: 'a', run: { cwd: process.cwd() } },
      { alias: 'needs', command: 'a', requires: 'node' },
    ];
    const { error } = await testEngine({ runners: { box }, mappings }).run(command, { on: 'box', ...options });
    expect(error.message).toContain(message);
    expect(box.jobs).toEqual([]);
  });

  test("is never asked for the host's login shell", async () => {
    const box = recordingRunner();
    expect((await loadShellEnvironment(testEngine({ runner: box }))).error.message).toContain('is remote');
    const near = recordingRunner({});
    await loadShellEnvironment(testEngine({ runner: near, runners: { box }, defaults: { on: 'box' } }));
    expect([box.jobs.length, near.jobs.length]).toEqual([0, 1]);
  });

  test('answers for its own `requires`', async () => {
    const box = recordingRunner({ remote: true, hasProgram: () => false });
    const mappings = [{ alias: 'n', command: 'true', requires: 'node' }];
    const engine = testEngine({ runners: { box }, mappings });
    expect((await engine.run('n')).status).toBe('succeeded');
    expect((await engine.run('n', { on: 'box' })).error.message).toMatch(/node is needed on box, but it was not found/);
  });

  test.each([8080, { url: 'http://localhost:8080' }])('cannot be ready by %j, which is the host', async (ready) => {
    const box = recordingRunner();
    const mappings = [{ alias: 'serve', command: 'a', run: { on: 'box' } }];
    const report = await testEngine({ runners: { box }, mappings }).runTasks([{ run: 'serve', ready }]);
    expect(JSON.stringify(report)).toMatch(/`ready` names a \w+ of this machine/);
    expect(box.jobs).toEqual([]);
  });
});

test('time spent waiting for a worker is queued, and counts against no limit', async ({ onTestFinished }) => {
  vi.useFakeTimers({ toFake: ['setTimeout', 'clearTimeout', 'performance'] });
  onTestFinished(() => vi.useRealTimers());
  let emit;
  const start = (_, given) => {
    emit = given;
    return ({ type }) => type === 'stop' && emit({ type: 'ended', exits: [{ exitCode: null, signal: 'SIGTERM' }] });
  };
  const engine = testEngine({ runner: recordingRunner({ start }) });
  const handle = engine.run('a', { timeout: 100, idleTimeout: 200 });
  await vi.advanceTimersByTimeAsync(0);
  emit({ type: 'waiting' });
  await vi.advanceTimersByTimeAsync(60_000);
  expect(recordOf(engine, handle).status).toBe('queued');
  emit({ type: 'started', pids: [] });
  await vi.advanceTimersByTimeAsync(99);
  expect(recordOf(engine, handle).status).toBe('running');
  await vi.advanceTimersByTimeAsync(1);
  expect(await handle).toMatchObject({ error: { code: 'TIMEOUT' }, durationMs: 100 });
});

test('a runner whose slots are all taken holds up no other', async () => {
  const start = (_, emit) => (control) => control.type === 'stop' && emit(EXITED);
  const engine = testEngine({ concurrency: 1, runners: { fleet: recordingRunner({ start }) } });
  const [, second] = [engine.run('a', { on: 'fleet' }), engine.run('b', { on: 'fleet' })];
  expect([(await engine.run('echo hi')).stdout, recordOf(engine, second).status]).toEqual(['hi', 'queued']);
});
