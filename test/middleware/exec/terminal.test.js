import { chmodSync, readdirSync, readFileSync, symlinkSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { Writable } from 'node:stream';
import { build } from 'esbuild';
import { describe, expect, test } from 'vitest';
import { localRunner, releaseBuffer, selectRun } from '../../../src/index.js';
import { fakeRunner } from '../../../src/testing.js';
import { built, hostProgram, runners, testEngine, until } from '../../rig/engine.js';
import { isAlive, scratchDirectory, startHost } from '../../rig/processes.js';
import { createPuppet } from '../../rig/puppet.js';

const pty = { pty: true };
const sh = (source) => ['sh', '-c', source];
const counted = (count) => Array.from({ length: count }, (_, index) => index + 1).join('\r\n');
const printed = (engine, { id }, text) => until(engine.store, (state) => selectRun(state, id).output.includes(text));

describe.each(runners)('pty on the %s runner', (name, makeRunner) => {
  const start = (options) => testEngine({ runner: makeRunner(), ...options });

  test('every stream is a terminal of the size asked for, and all output is stdout', async () => {
    const probe = sh('test -t 0 -a -t 1 -a -t 2 && stty size; echo "$TERM" >&2; echo direct >/dev/tty');
    const engine = start();
    expect(await engine.run(probe, pty)).toMatchObject({
      status: 'succeeded',
      stdout: '24 80\r\nxterm-256color\r\ndirect',
      stderr: '',
    });
    const { stdout } = await engine.run(probe, { pty: { columns: 132 }, env: { TERM: 'vt100' }, lines: true });
    expect(stdout).toEqual(['24 132', 'vt100', 'direct']);
  });

  test('a prompt is answered, and history has only what the terminal echoed', async () => {
    const engine = start();
    const run = engine.run(sh('printf "Name? "; read n; stty -echo; printf "Word? "; read w; echo "$n ${#w}"'), pty);
    await printed(engine, run, 'Name? ');
    run.stdin.write('Zoë\r');
    await printed(engine, run, 'Word? ');
    run.stdin.write('swordfish\r');
    expect((await run).stdout).toBe('Name? Zoë\r\nWord? Zoë 9');
    expect(JSON.stringify(engine.history.entries())).not.toContain('swordfish');
  });

  test.each(['', 'whole\n', 'half a line'])('ending the input after %j is an end of file', async (text) => {
    const file = join(scratchDirectory(), 'typed');
    const run = start().run(sh(`cat >${file}`), pty);
    run.stdin.end(text);
    expect((await run).status).toBe('succeeded');
    expect(readFileSync(file, 'utf8')).toBe(text);
  });

  test('input that fills the terminal waits for the command, and never blocks the host', async () => {
    const engine = start();
    const reader = engine.run(sh('stty -echo; echo ready; wc -l'), pty);
    const deaf = engine.run(sh('stty raw -echo; echo ready; sleep 600'), pty);
    await Promise.all([reader, deaf].map((run) => printed(engine, run, 'ready')));
    deaf.stdin.write('x'.repeat(1_000_000));
    reader.stdin.end('a line of input\n'.repeat(20_000));
    expect((await reader).stdout).toMatch(/^ready\s+20000$/);
    deaf.cancel();
    expect((await deaf).status).toBe('cancelled');
  });

  test('Ctrl-C and kill() are signals, and a failure quotes the terminal as plain text', async () => {
    const engine = start();
    const [typed, killed] = [0, 1].map(() => engine.run('cat', pty));
    for (const run of [typed, killed]) run.stdin.write('ready\r');
    await Promise.all([typed, killed].map((run) => printed(engine, run, 'ready\r\nready')));
    typed.stdin.write('\x03');
    killed.kill('SIGUSR1');
    expect(await typed).toMatchObject({ exitCode: null, signal: 'SIGINT' });
    expect(await killed).toMatchObject({ exitCode: null, signal: 'SIGUSR1' });
    const { error } = await engine.run(sh('printf "\\033[31mone\\033[0m\\ntwo\\n" >&2; exit 3'), pty);
    expect(error.message).toMatch(/exited with code 3:\none\ntwo$/);
  });

  test('a resize reaches the command, and follows the output before it in history', async () => {
    const engine = start();
    const run = engine.run(sh('stty size; read _; stty size'), pty);
    await run.lines().next();
    run.resize(100, 30);
    run.resize(100, 30);
    run.stdin.write('\r');
    expect((await run).stdout).toBe('24 80\r\n\r\n30 100');
    run.resize(10, 10);
    const types = engine.history.entries().map(({ action }) => action.type);
    expect(types.join(' ')).toMatch(/RUN_STARTED (RUN_OUTPUT )+RUN_RESIZED (RUN_OUTPUT )+RUN_FINISHED$/);
    expect(selectRun(engine.store.getState(), run.id).terminal).toEqual({ columns: 100, rows: 30 });
  });

  test('a held run keeps its size and its input, and each retry gets a new terminal', async () => {
    const engine = start();
    const run = engine.run(sh('stty size; read answer; test "$answer" = y'), { ...pty, hold: true, retry: 1 });
    run.resize(90, 20);
    run.stdin.write('n\r');
    engine.dispatch(releaseBuffer([run.id]));
    await until(engine.store, (state) => selectRun(state, run.id).attempts === 2);
    run.stdin.write('y\r');
    expect(await run).toMatchObject({ status: 'succeeded', attempts: 2, stdout: expect.stringContaining('20 90') });
  });

  test('the end of the output is never lost', async () => {
    const engine = start();
    const results = await Promise.all(Array.from({ length: 12 }, () => engine.run('seq 20000', pty)));
    expect(results.filter(({ stdout }) => stdout !== counted(20_000))).toHaveLength(0);
    // Alone, because a command that has forked but has yet to start holds the terminals of the runs before it.
    expect(await engine.run('seq 20000', pty)).not.toHaveProperty('pipeLeftOpen');
  });

  test('nor is it under a reader that pauses until the command has gone', async () => {
    const engine = start();
    const chunks = [];
    let resume;
    const paused = new Promise((resolve) => (resume = resolve));
    const write = (chunk, _, done) => void paused.then(() => done(void chunks.push(chunk)));
    // A little over the runner's window, so that the last of it is still in the terminal at the exit.
    const size = 1024 * 1024 + 3000;
    const run = engine.run(sh(`head -c ${size} /dev/zero`), {
      ...pty,
      stdout: new Writable({ write, highWaterMark: 1 }),
    });
    await until(engine.store, (state) => selectRun(state, run.id).pids);
    const [pid] = selectRun(engine.store.getState(), run.id).pids;
    await expect.poll(() => isAlive(pid)).toBe(false);
    resume();
    expect((await run).status).toBe('succeeded');
    expect(Buffer.concat(chunks).length).toBe(size);
  });

  test('a command that closes its streams can still prompt, and a daemon does not hold the run', async () => {
    const engine = start();
    const { stdout } = await engine.run(sh('exec </dev/null >/dev/null 2>&1; seq 99999; echo back >/dev/tty'), pty);
    expect(stdout).toBe('back');
    const puppet = await createPuppet();
    const run = engine.run(puppet.argv, pty);
    const parent = await puppet.next();
    await parent.spawn(puppet.argv, { detached: true });
    const daemon = await puppet.next();
    await parent.exit(0);
    expect(await run).toMatchObject({ status: 'succeeded', pipeLeftOpen: true });
    await daemon.print('late');
  });

  test('what cannot start fails as it does without a terminal', async () => {
    const [engine, directory] = [start(), scratchDirectory()];
    const [plain, script] = ['plain', 'script'].map((file) => join(directory, file));
    writeFileSync(plain, '');
    writeFileSync(script, '#!/no/such/interpreter\n');
    chmodSync(script, 0o755);
    for (const [command, options, code] of [
      ['no-such-program', {}, 'NOT_FOUND'],
      [script, {}, 'NOT_FOUND'],
      ['true', { shell: '/no/such/shell' }, 'NOT_FOUND'],
      [plain, {}, 'SPAWN_FAILED'],
      [directory, {}, 'SPAWN_FAILED'],
      ['true', { cwd: join(directory, 'missing') }, 'BAD_CWD'],
      ['true', { cwd: script }, 'BAD_CWD'],
    ]) {
      const { error } = await engine.run(command, options);
      expect(await engine.run(command, { ...options, ...pty })).toMatchObject({ error, attempts: 0, stdout: '' });
      expect(error.code).toBe(code);
    }
  });

  test('a cancel ends the whole tree, and a timeout applies', async () => {
    const [engine, puppet] = [start(), await createPuppet()];
    const run = engine.run(puppet.argv, { ...pty, forceKillAfterDelay: 50 });
    const parent = await puppet.next();
    await parent.spawn(puppet.argv, { detached: true });
    const stray = await puppet.next();
    await stray.ignore('SIGTERM');
    run.cancel();
    expect((await run).status).toBe('cancelled');
    expect([parent.pid, stray.pid].filter(isAlive)).toEqual([]);
    expect((await engine.run('sleep 600', { ...pty, timeout: 50 })).error.code).toBe('TIMEOUT');
  });

  test.each(name === 'helper' ? ['SIGTERM', 'SIGKILL'] : ['SIGTERM'])(
    'the tree dies with a host that gets %s',
    async (signal) => {
      const puppet = await createPuppet();
      const host = startHost(
        hostProgram(`createEngine({ runner: ${name}Runner() }).run(${JSON.stringify(puppet.argv)}, { pty: true })`),
      );
      const child = await puppet.next();
      await child.ignore('SIGHUP');
      host.kill(signal);
      await child.died;
      expect(await host.exited).toMatchObject({ signal, stderr: '' });
    },
  );
});

test.runIf(process.platform === 'linux')('a run leaves no descriptor open', async () => {
  const engine = testEngine();
  await engine.run('true', pty);
  const before = readdirSync('/proc/self/fd').length;
  for (let count = 0; count < 5; count++) await engine.run('echo hi', pty);
  expect(readdirSync('/proc/self/fd').length).toBeLessThanOrEqual(before);
});

test.each([
  ['a pipeline', 'echo a | cat', {}],
  ['`interactive`', 'true', { interactive: true }],
  ['`detached`', 'true', { detached: true }],
  ['`ipc`', 'true', { ipc: true }],
  ['`ipcInput`', 'true', { ipcInput: 1 }],
  ['`stderr`', 'true', { stderr: 'inherit' }],
  ['`stderr`', 'true', { stderr: new Writable() }],
  ["`stdin: 'ignore'`", 'true', { stdin: 'ignore' }],
  ["`stdout: 'ignore'`", 'true', { stdout: 'ignore' }],
  ['`argv0`', 'true', { argv0: 'other' }],
  ['`uid`', 'true', { uid: 0 }],
  ['`gid`', 'true', { gid: 0 }],
])('pty with %s is refused', async (what, command, options) => {
  expect((await testEngine().run(command, { ...pty, ...options })).error).toEqual({
    code: 'BAD_INPUT',
    message: expect.stringContaining(`both \`pty\` and ${what}.`),
  });
});

test('a bad size is refused, and so is resizing a run with no terminal', async () => {
  const engine = testEngine();
  expect((await engine.run('true', { pty: { columns: 0 } })).error.message).toContain('pty.columns');
  expect(() => engine.run('true', pty).resize(80, 2001)).toThrow(/rows/);
  expect(() => engine.run('true').resize(80, 24)).toThrow('Pass `pty: true`');
});

test('the policy applies, `node` needs no channel, and `stdin: []` ends the input', async () => {
  const denied = await testEngine({ policy: { otherwise: 'deny' } }).run('true', pty);
  expect(denied.error.code).toBe('FORBIDDEN');
  const script = join(scratchDirectory(), 'script.cjs');
  writeFileSync(script, 'console.log(`${process.stdout.isTTY}`)');
  expect((await testEngine().run([script], { ...pty, node: true })).stdout).toBe('true');
  expect((await testEngine().run('cat', { ...pty, input: 'a\n', stdin: [] })).stdout).toBe('a\r\na');
});

test('a runner that knows nothing of terminals is found out', async () => {
  const inner = localRunner();
  const runner = { ...inner, start: ({ pty: _, ...job }, emit) => inner.start(job, emit) };
  const { error } = await testEngine({ runner }).run('sleep 600', pty);
  expect(error).toEqual({
    code: 'SPAWN_FAILED',
    message: expect.stringContaining('did not give the command a terminal'),
  });
});

test('the fake runner plays a terminal', async () => {
  const runner = fakeRunner({ top: { keepRunning: true } });
  const run = testEngine({ runner }).run('top', pty);
  const call = await runner.nextCall();
  expect(call.pty).toEqual({ columns: 80, rows: 24 });
  run.resize(100, 30);
  await call.print('busy', 'stderr');
  expect(call.pty).toEqual({ columns: 100, rows: 30 });
  call.exit();
  expect(await run).toMatchObject({ status: 'succeeded', stdout: 'busy' });
});

describe.each(['local', 'helper'])('a bundled app on the %s runner', (name) => {
  async function runApp(directory) {
    const source = `import { createEngine, ${name}Runner } from ${JSON.stringify(built('index.js'))};
      const engine = createEngine({ runner: ${name}Runner() });
      Promise.all([engine.run('echo plain'), engine.run('stty size', { pty: true })])
        .then((results) => console.log(JSON.stringify(results.map(({ stdout, error }) => error ?? stdout))));`;
    const outfile = join(directory, 'app.cjs');
    await build({
      stdin: { contents: source, resolveDir: directory },
      outfile,
      bundle: true,
      logLevel: 'error',
      platform: 'node',
    });
    const host = startHost([process.execPath, outfile], { env: { ...process.env, NODE_PATH: '' } });
    const results = JSON.parse(await host.nextLine());
    expect(await host.exited).toMatchObject({ exitCode: 0, stderr: '' });
    return results;
  }

  test('says what to install, and then finds it beside the app', async () => {
    const directory = scratchDirectory();
    expect(await runApp(directory)).toEqual([
      'plain',
      { code: 'SPAWN_FAILED', message: expect.stringContaining('npm install @lydell/node-pty') },
    ]);
    symlinkSync(built('../node_modules'), join(directory, 'node_modules'));
    expect(await runApp(directory)).toEqual(['plain', '24 80']);
  });
});
