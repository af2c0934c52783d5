import { once } from 'node:events';
import fs, { mkdirSync, readFileSync, symlinkSync, writeFileSync } from 'node:fs';
import { syncBuiltinESMExports } from 'node:module';
import { join } from 'node:path';
import { describe, expect, onTestFinished, test, vi } from 'vitest';
import { connectEngine } from '../../../src/bridge.js';
import { closeOnQuit, loadShellEnvironment, serveWindows, utilityRunner } from '../../../src/electron.js';
import { mapAndRun, selectIsBuffering, selectRun, selectRuns, setPolicy } from '../../../src/index.js';
import { startJob } from '../../middleware/runner/jobs.js';
import { app, contextBridge, createContents, ipcRenderer, utilityProcess } from '../../rig/electron.js';
import { built, testEngine, until } from '../../rig/engine.js';
import { isAlive, scratchDirectory } from '../../rig/processes.js';
import { createPuppet } from '../../rig/puppet.js';
import { lacks } from '../import/rig.js';

vi.mock('electron', () => import('../../rig/electron.js'));

describe('serveWindows', () => {
  function served() {
    const engine = testEngine({ mappings: { command: 'echo hi', alias: 'hi' } });
    onTestFinished(
      serveWindows(engine, { origins: ['app://Main', new URL('file:///opt/My%20App/index.html')], allow: ['hi'] }),
    );
    return engine;
  }

  test.each(['app://main/index.html', 'file:///opt/My%20App/index.html?a=1#/route'])('serves %s', async (url) => {
    served();
    expect((await (await connectEngine(createContents().load(url))).dispatch(mapAndRun('hi'))).stdout).toBe('hi');
  });

  test.each([
    ['another origin', (contents) => contents.load('app://main.example/')],
    ['another local file', (contents) => contents.load('file:///tmp/download.html')],
    ['a sandboxed page', (contents) => contents.load('app://main/', 'null')],
    ['an iframe of the same origin', (contents) => (contents.load('app://main/'), contents.addFrame('app://main/ad'))],
  ])('turns away %s', async (_, open) => {
    served();
    await expect(connectEngine(open(createContents()))).rejects.toMatchObject({ code: 'FORBIDDEN' });
  });

  test.each(['did-navigate', 'render-process-gone', 'destroyed'])('sends nothing more after %s', async (event) => {
    const [engine, contents] = [served(), createContents()];
    const port = contents.load('app://main/');
    await connectEngine(port);
    const witness = await connectEngine(createContents().load('app://main/'));
    contents.emit(event);
    const sent = port.frame.sent;
    const { id } = await engine.run('true');
    await until(witness, (state) => selectRun(state, id)?.finishedAt);
    expect([port.frame.sent, contents.eventNames()]).toEqual([sent, []]);
  });

  test.each([
    ['destroyed', { isDestroyed: () => true }],
    ['detached', { detached: true }],
  ])('sends nothing to a frame that is %s before any event says so', async (_, change) => {
    const [engine, contents] = [served(), createContents()];
    const port = contents.load('app://main/');
    await connectEngine(port);
    const witness = await connectEngine(createContents().load('app://main/'));
    const { sent } = Object.assign(port.frame, change);
    const { id } = await engine.run('true');
    await until(witness, (state) => selectRun(state, id)?.finishedAt);
    expect([port.frame.sent, contents.eventNames()]).toEqual([sent, []]);
  });

  test.each([
    ['it speaks', (remote) => remote.dispatch(mapAndRun('hi'))],
    ['the state changes', (_remote, engine) => engine.run('true')],
  ])('a page that has left its origins unannounced is disconnected when %s', async (_, act) => {
    const [engine, port] = [served(), createContents().load('file:///opt/My%20App/index.html')];
    const remote = await connectEngine(port);
    // After the acknowledgement of the snapshot has arrived.
    await new Promise(setImmediate);
    port.frame.url = 'file:///settings';
    await act(remote, engine);
    await remote.closed;
    expect(selectRuns(remote.getState())).toEqual([]);
  });

  test("with see: 'own' a page keeps its runs through a reload, and no other page gets them", async () => {
    const engine = testEngine({ mappings: { command: 'echo', alias: 'wait', hold: true } });
    onTestFinished(serveWindows(engine, { origins: ['app://main', 'app://other'], allow: ['wait'], see: 'own' }));
    const contents = createContents();
    const first = await connectEngine(contents.load('app://main/'));
    const { id } = first.dispatch(mapAndRun('wait'));
    await until(first, (state) => selectRun(state, id));
    for (const port of [() => createContents().load('app://main/'), () => contents.load('app://other/')]) {
      expect(selectRuns((await connectEngine(port())).getState())).toEqual([]);
    }
    const reloaded = await connectEngine(contents.load('app://main/settings'));
    expect(selectRuns(reloaded.getState())).toMatchObject([{ id, status: 'held' }]);
    expect((await reloaded.dispatch({ type: 'CANCEL_RUN', payload: { id } })).status).toBe('succeeded');
  });

  /** The bridge's credit then comes back only as the test advances the clock. Timers stay real. */
  function stopClock() {
    vi.useFakeTimers({ toFake: ['performance'] });
    onTestFinished(() => void vi.useRealTimers());
  }

  test('a page that was dropped runs nothing more, and can connect again', async () => {
    stopClock();
    const [engine, port] = [served(), createContents().load('app://main/')];
    const dropped = await connectEngine(port);
    const request = (number, action) => port.postMessage({ cmdux: 1, type: 'request', number, action });
    for (let number = 1; number <= 4001; number++) request(number, { type: 'SET_MAPPINGS' });
    request(4002, mapAndRun('hi'));
    await dropped.closed;
    vi.advanceTimersByTime(1000);
    await (await connectEngine(port)).dispatch(mapAndRun('hi')).unwrap();
    expect(selectRuns(engine.store.getState())).toHaveLength(1);
  });

  test("a window's limits outlast its page, and are no other window's", async () => {
    stopClock();
    served();
    const contents = createContents();
    const first = await connectEngine(contents.load('app://main/'));
    // Each of these costs an eighth of a second's credit.
    const spend = (remote) => remote.dispatch(mapAndRun('x'.repeat(250_000)));
    for (let count = 0; count < 9; count++) await spend(first);
    first.close();
    // Just longer than the next snapshot must wait.
    vi.advanceTimersByTime(260);
    const reloaded = await connectEngine(contents.load('app://main/'));
    const other = await connectEngine(createContents().load('app://main/'));
    for (const remote of [reloaded, other]) for (let count = 0; count < 2; count++) await spend(remote);
    expect((await reloaded.dispatch(mapAndRun('hi'))).error?.code).toBe('LIMIT');
    expect((await other.dispatch(mapAndRun('hi'))).stdout).toBe('hi');
  });

  test('a second connection through the preload ends the first, whose close() then leaves it alone', async () => {
    served();
    const port = createContents().load('app://main/');
    ipcRenderer.send = (_channel, message) => port.postMessage(message);
    port.on('message', ({ data }) => ipcRenderer.emit('cmdux', {}, data));
    await import('../../../src/electron/preload.js');
    const first = await connectEngine(contextBridge.cmdux);
    const second = await connectEngine(contextBridge.cmdux);
    await first.closed;
    first.close();
    expect((await second.dispatch(mapAndRun('hi'))).stdout).toBe('hi');
  });

  test.each([[undefined], [[]], [['file://']], [['localhost']]])('refuses the origins %j', (origins) => {
    expect(() => serveWindows(testEngine(), { origins })).toThrow(/origin/);
  });
});

test('quitting waits for the children, and kills those that stay', async () => {
  const [engine, puppet] = [testEngine({ runner: utilityRunner({ file: built('helper.js') }) }), await createPuppet()];
  onTestFinished(() => void app.removeAllListeners());
  closeOnQuit(engine, { timeout: 50 });
  engine.run(puppet.argv, { forceKillAfterDelay: false });
  const child = await puppet.next();
  await child.ignore('SIGTERM');
  const quit = once(app, 'quit');
  app.quit();
  app.quit();
  await quit;
  expect(isAlive(child.pid)).toBe(false);
});

describe('closeOnQuit', () => {
  const nextTurn = () => new Promise(setImmediate);
  async function watchQuit(close) {
    await nextTurn();
    onTestFinished(() => void app.removeAllListeners());
    const [engine, quit] = [{ close: vi.fn(close) }, vi.fn()];
    closeOnQuit(engine);
    app.on('quit', quit);
    return { engine, quit };
  }

  test('quits when the engine closes at once, while Electron is still calling the first quit off', async () => {
    const { quit } = await watchQuit(async () => {});
    app.quit();
    await once(app, 'quit');
    expect(quit).toHaveBeenCalledOnce();
  });

  test('a second quit neither closes again nor cuts the closing short', async () => {
    let finish;
    const { engine, quit } = await watchQuit(() => new Promise((resolve) => (finish = resolve)));
    for (let count = 0; count < 2; count++) await nextTurn(app.quit());
    expect([engine.close.mock.calls, quit.mock.calls]).toEqual([[[]], []]);
    finish();
    await once(app, 'quit');
  });

  test('a quit that is called off early leaves the engine open', async () => {
    const { engine } = await watchQuit(async () => {});
    app.on('before-quit', (event) => event.preventDefault());
    await nextTurn(app.quit());
    expect(engine.close).not.toHaveBeenCalled();
  });
});

function watchForks() {
  const fork = vi.spyOn(utilityProcess, 'fork');
  onTestFinished(() => fork.mockRestore());
  return () => fork.mock.results[0].value;
}

test('the utility runner kills a helper that it gave up on before it had spawned', async () => {
  const [helper, runner] = [watchForks(), utilityRunner({ file: built('helper.js') })];
  const job = startJob(runner, ['true']);
  helper().postMessage = () => {
    throw new Error('Cannot be cloned.');
  };
  expect((await job.ended).error).toMatchObject({ code: 'RUNNER_LOST', message: expect.stringContaining('cloned') });
});

test("the utility runner survives and reports a fatal error of its helper's V8", async () => {
  const [helper, runner] = [watchForks(), utilityRunner({ file: built('helper.js') })];
  const job = startJob(runner, (await createPuppet()).argv);
  await job.started();
  helper().emit('error', 'FatalError', 'Reached heap limit', '{}');
  process.kill(helper().pid, 'SIGKILL');
  expect((await job.ended).error.message).toContain('Reached heap limit');
});

test("the utility runner does not wait for a process that holds its dead helper's stderr", async () => {
  const [file, puppet] = [join(scratchDirectory(), 'helper.cjs'), await createPuppet()];
  const [program, ...args] = puppet.argv;
  const start = `spawn(${JSON.stringify(program)}, ${JSON.stringify(args)}, { stdio: 'inherit' })`;
  writeFileSync(file, `require('node:child_process').${start}; process.exit(3)`);
  expect((await testEngine({ runner: utilityRunner({ file }) }).run('true')).error.message).toContain('exit code 3');
  await (await puppet.next()).ping();
});

test('the utility runner says when the app is not ready', async () => {
  app.ready = false;
  onTestFinished(() => void (app.ready = true));
  expect(
    (await testEngine({ runner: utilityRunner({ file: built('helper.js') }) }).run('true')).error.message,
  ).toContain('whenReady');
});

test('the utility runner says why its helper died', async () => {
  const file = join(scratchDirectory(), 'helper.cjs');
  writeFileSync(file, 'require("left-out-of-the-bundle")');
  expect((await testEngine({ runner: utilityRunner({ file }) }).run('true')).error).toMatchObject({
    code: 'RUNNER_LOST',
    message: expect.stringContaining('left-out-of-the-bundle'),
  });
});

describe('loadShellEnvironment', () => {
  function withProfile(profile) {
    const home = scratchDirectory();
    writeFileSync(join(home, '.bash_profile'), profile);
    const before = { ...process.env };
    process.env.HOME = home;
    onTestFinished(() => {
      for (const name of Object.keys(process.env)) delete process.env[name];
      Object.assign(process.env, before);
    });
    return testEngine();
  }

  test('holds requests until the environment is in, and keeps it out of history', async () => {
    const engine = withProfile('echo Welcome; export ELECTRON_RUN_AS_NODE=1 FROM_PROFILE="two=\nlines"');
    const loading = loadShellEnvironment(engine, { shell: 'bash', timeout: 60_000 });
    const early = engine.run('sh -c "echo ${#FROM_PROFILE}"');
    expect([await loading, (await early).stdout]).toEqual([{ ok: true }, '10']);
    expect(JSON.stringify(engine.history.entries())).not.toContain('two=');
    expect(process.env.ELECTRON_RUN_AS_NODE).toBeUndefined();
  });

  test('is not stopped by a policy that denies everything', async () => {
    const engine = withProfile('');
    engine.dispatch(setPolicy({ otherwise: 'deny' }));
    expect(await loadShellEnvironment(engine, { shell: 'sh', timeout: 60_000 })).toEqual({ ok: true });
  });

  const csh = { '.login': 'setenv LOGIN "a b"', '.cshrc': 'echo Hello; if ($?prompt) setenv INTERACTIVE yes' };
  for (const [shell, files] of Object.entries({
    tcsh: csh,
    csh,
    zsh: { '.zprofile': 'export LOGIN="a b"', '.zshrc': 'export INTERACTIVE=yes' },
    fish: {
      '.config/fish/config.fish':
        'status is-login; and set -x LOGIN "a b"; status is-interactive; and set -x INTERACTIVE yes',
    },
  })) {
    test(`reads the login and the interactive settings of ${shell}`, async ({ skip }) => {
      skip(lacks(shell), `${shell} is not installed`);
      const engine = withProfile('');
      for (const name of ['XDG_CONFIG_HOME', 'ZDOTDIR']) delete process.env[name];
      // Without this directory, fish starts a program in the background to fill it.
      for (const directory of ['.config/fish', '.local/share/fish/generated_completions']) {
        mkdirSync(join(process.env.HOME, directory), { recursive: true });
      }
      for (const [name, text] of Object.entries(files)) writeFileSync(join(process.env.HOME, name), `${text}\n`);
      expect(await loadShellEnvironment(engine, { shell, timeout: 60_000 })).toEqual({ ok: true });
      expect([process.env.LOGIN, process.env.INTERACTIVE]).toEqual(['a b', 'yes']);
    });
  }

  test.each([
    ['pwsh', '-Login -Command'],
    ['pwsh-preview', '-Login -Command'],
    ['nu', '-i -l -c'],
  ])('gives a stand-in for %s the flags %s and one plain command', async (name, flags) => {
    const engine = withProfile('');
    const shell = join(process.env.HOME, name);
    const script = 'while [ $# -gt 1 ]; do export FLAGS="$FLAGS $1"; shift; done; eval "exec $1"';
    writeFileSync(shell, `#!/bin/sh\n${script}`, { mode: 0o755 });
    expect(await loadShellEnvironment(engine, { shell, timeout: 60_000 })).toEqual({ ok: true });
    expect(process.env.FLAGS.trim()).toBe(flags);
  });

  test('gives up on a shell that hangs, and releases', async () => {
    const engine = withProfile('sleep 600');
    expect((await loadShellEnvironment(engine, { shell: 'bash', timeout: 100 })).error.code).toBe('TIMEOUT');
    expect(selectIsBuffering(engine.store.getState())).toBe(false);
  });
});

describe('in Electron', () => {
  function inElectron() {
    process.versions.electron = '45.0.0';
    onTestFinished(() => void delete process.versions.electron);
    const root = scratchDirectory();
    writeFileSync(join(root, 'app.asar'), '');
    showAsDirectory(join(root, 'app.asar'));
    mkdirSync(join(root, 'app.asar.unpacked'));
    writeFileSync(join(root, 'app.asar.unpacked/tool'), '#!/bin/sh\necho unpacked\n', { mode: 0o755 });
    writeFileSync(join(root, 'app.asar.unpacked/script.js'), 'console.log(process.argv0)');
    return { root, ...testEngine() };
  }

  /** As Electron's `fs` does with an archive, unless `process.noAsar` is set. */
  function showAsDirectory(archive) {
    const { statSync } = fs;
    fs.statSync = (path, ...rest) => statSync(path === archive && !process.noAsar ? '/' : path, ...rest);
    syncBuiltinESMExports();
    onTestFinished(() => syncBuiltinESMExports(Object.assign(fs, { statSync })));
  }

  test('a real directory named x.asar is no archive, but may hold one', async () => {
    const { root, run } = inElectron();
    const cwd = join(root, 'x.asar');
    mkdirSync(join(cwd, 'inner.ASAR.unpacked'), { recursive: true });
    writeFileSync(join(cwd, 'inner.ASAR'), '');
    symlinkSync('/bin/pwd', join(cwd, 'pwd'));
    expect((await run(['./pwd'], { cwd })).stdout).toBe(cwd);
    expect((await run(['pwd'], { cwd: join(cwd, 'inner.ASAR') })).stdout).toBe(join(cwd, 'inner.ASAR.unpacked'));
    expect(process.noAsar).toBeUndefined();
  });

  test('a detached command gets the unpacked copy of its stdio file', async () => {
    const { root, run } = inElectron();
    const stdout = { file: join(root, 'output.asar') };
    await run(['cat'], { detached: true, inputFile: join(root, 'app.asar/script.js'), stdout });
    expect(readFileSync(stdout.file, 'utf8')).toBe('console.log(process.argv0)');
  });

  test.each([
    ['stdin', true],
    ['stdout', true],
    ['stdout', false],
    ['stderr', false],
  ])('a packed file is refused as %s, with detached: %s', async (stream, detached) => {
    const { root, run } = inElectron();
    expect((await run(['cat'], { detached, [stream]: { file: join(root, 'app.asar/packed') } })).error).toMatchObject({
      code: 'IO_ERROR',
      message: expect.stringContaining('asar archive'),
    });
  });

  test('a shell and a localDir in app.asar use their unpacked copies', async () => {
    const { root, run } = inElectron();
    expect((await run('anything', { shell: join(root, 'app.asar/tool') })).stdout).toBe('unpacked');
    mkdirSync(join(root, 'app.asar.unpacked/node_modules/.bin'), { recursive: true });
    symlinkSync('../../tool', join(root, 'app.asar.unpacked/node_modules/.bin/tool'));
    expect((await run('tool', { preferLocal: true, localDir: join(root, 'app.asar') })).stdout).toBe('unpacked');
  });

  test('a program in app.asar uses its unpacked copy, or says why it cannot', async () => {
    const { root, run } = inElectron();
    expect((await run([join(root, 'app.asar/tool')])).stdout).toBe('unpacked');
    expect((await run([join(root, 'app.asar/packed')])).error).toMatchObject({
      code: 'NOT_FOUND',
      message: expect.stringContaining('asar archive'),
    });
  });

  test('node: true uses the Node on PATH, or says that there is none', async () => {
    const { root, run } = inElectron();
    const runScript = () => run([join(root, 'app.asar/script.js')], { node: true, env: { PATH: root } });
    expect((await runScript()).error.message).toContain('needs Node');
    symlinkSync(process.execPath, join(root, 'node'));
    expect((await runScript()).stdout).toBe(join(root, 'node'));
  });
});
