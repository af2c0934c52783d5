// The helper's code is put into the runner by the build, so these tests use the built package.
import { execFileSync } from 'node:child_process';
import { existsSync, mkdirSync, symlinkSync, writeFileSync } from 'node:fs';
import { userInfo } from 'node:os';
import { join } from 'node:path';
import { PassThrough } from 'node:stream';
import { describe, expect, onTestFinished, test, vi } from 'vitest';
import { createEngine, remoteRunner } from '../../../dist/index.js';
import { FrameReader, writeFrames } from '../../../middleware/runner/remote/frames.js';
import { awaitGreeting } from '../../../middleware/runner/remote/handshake.js';
import { root } from '../../../scripts/bundle.js';
import { hostProgram } from '../../rig/engine.js';
import { isAlive, scratchDirectory, startHost } from '../../rig/processes.js';
import { createPuppet } from '../../rig/puppet.js';
import { hasSshd, startSshd } from '../../rig/sshd.js';

const on = 'box';
/** It also bounds the start of the far helper, so it is many times what that takes on a busy machine. */
const silenceTimeout = 12_000;
/** Prints the pid of a grandchild that ignores SIGTERM. */
const STUBBORN_TREE = ['sh', '-c', `sh -c 'trap "" TERM; echo $$; exec sleep 600' & wait`];

function engineWith(box, options) {
  const engine = createEngine({ runners: { box: remoteRunner(box) }, ...options });
  onTestFinished(() => engine.close({ force: true }));
  return engine;
}

async function sshdForTest(options) {
  const sshd = await startSshd(options);
  onTestFinished(() => sshd.stop());
  return sshd;
}

const firstLine = async (handle) => (await handle.lines()[Symbol.asyncIterator]().next()).value;
const untilDead = (pid) => vi.waitFor(() => expect(isAlive(pid)).toBe(false), { timeout: 30_000 });
/** A `via` that runs this source, with the far command as its arguments. */
const viaShell = (source) => ['sh', '-c', source, 'via'];

describe.skipIf(!hasSshd())('over ssh', () => {
  test('one connection serves many runs, past banners, and no shell reads their words', async () => {
    const sshd = await sshdForTest({ settings: ['ForceCommand echo Welcome; eval "exec $SSH_ORIGINAL_COMMAND"'] });
    const engine = engineWith({ via: sshd.via() });
    const words = ['$HOME', '`id`', 'a  b', '*', "it's", '"', '\n', ';', 'é', ''];
    const results = await Promise.all(words.map((word) => engine.run(['printf', '<%s>', word], { on }).unwrap()));
    expect(results.map(({ stdout }) => stdout)).toEqual(words.map((word) => `<${word}>`));

    const bytes = Uint8Array.from({ length: 3_000_000 }, (_, index) => index % 251);
    const { stdout } = await engine.run('cat | cat', { on, input: bytes, encoding: 'buffer' }).unwrap();
    expect(Buffer.compare(stdout, bytes)).toBe(0);
    expect(sshd.countConnections()).toBe(1);
  });

  test("the environment, the directory, programs and `requires` are the far side's", async () => {
    const far = scratchDirectory();
    mkdirSync(join(far, 'node_modules/.bin'), { recursive: true });
    writeFileSync(join(far, 'only-there'), '#!/bin/sh\necho only-there 2.1.0', { mode: 0o755 });
    writeFileSync(join(far, 'node_modules/.bin/tool'), '#!/bin/sh\necho tool', { mode: 0o755 });
    writeFileSync(
      join(far, 'echo.cjs'),
      `process.once('message', (value) => process.send(value, () => process.exit()))`,
    );
    vi.stubEnv('OF_HOST', 'secret');
    onTestFinished(() => vi.unstubAllEnvs());
    const sshd = await sshdForTest({ env: { PATH: `${far}:/usr/bin:/bin`, OF_FAR: 'yes' } });
    const mappings = ['>=2', '>=3'].map((range) => ({
      alias: range.at(-1),
      command: 'true',
      requires: `only-there ${range}`,
    }));
    const engine = engineWith(
      { via: sshd.via(), nodePath: process.execPath },
      { mappings, defaults: { env: { OF_DEFAULTS: '1' } } },
    );
    const output = async (command, options) => (await engine.run(command, { on, ...options }).unwrap()).stdout;

    const env = await output('env', { env: { OWN: '1' } });
    expect(env.match(/^(OF_|OWN|PWD).*/gm).sort()).toEqual(['OF_FAR=yes', 'OWN=1', `PWD=${userInfo().homedir}`]);
    expect(await output('env', { env: { OF_FAR: null } })).not.toContain('OF_FAR');
    expect(await output('pwd', { cwd: '..' })).toBe(join(userInfo().homedir, '..'));
    expect(await output('tool', { cwd: far, preferLocal: true })).toBe('tool');
    const echo = engine.run('echo.cjs', { on, cwd: far, node: true, ipcInput: new Map([[1, 2n]]) });
    expect(await echo.getOneMessage()).toEqual(new Map([[1, 2n]]));
    expect((await engine.run('true', { on, cwd: 'no-such-directory' })).error.code).toBe('BAD_CWD');

    expect((await engine.run('2', { on })).status).toBe('succeeded');
    expect((await engine.run('3', { on })).error.message).toBe('only-there >=3 is needed on box, but 2.1.0 was found.');
    expect((await engine.run('2')).error.message).toMatch(/was not found/);
  });

  test.each([
    ['there is no Node', {}, {}, { nodePath: 'no-such-node' }, 'Node was not found there'],
    ['the key is refused', {}, { key: 'stranger' }, {}, 'the login was refused'],
    ['a password is wanted', { settings: ['PasswordAuthentication yes'] }, { key: 'stranger' }, {}, 'needs a password'],
    ['the host key is unknown', {}, { flags: ['-oHostKeyAlias=other'] }, {}, 'host key is unknown'],
    ['a terminal is forced', {}, { flags: ['-tt'] }, {}, 'Take `-t` out'],
  ])('when %s, the error says so, and is not retried', async (_, server, client, options, cause) => {
    const sshd = await sshdForTest(server);
    const { error } = await engineWith({ via: sshd.via(client), ...options }).run('true', { on, retry: 2 });
    expect(error).toEqual({ code: 'SPAWN_FAILED', message: expect.stringContaining(cause) });
    expect(sshd.countConnections()).toBe(1);
  });

  test.each([
    ['cut', {}],
    ['stall', { silenceTimeout }],
  ])('after a %s, runs are lost, the far trees die, and the next run reconnects', async (fault, options) => {
    const sshd = await sshdForTest();
    const engine = engineWith({ via: sshd.via(), ...options });
    const handles = [engine.run(STUBBORN_TREE, { on }), engine.run(STUBBORN_TREE, { on })];
    const pids = await Promise.all(handles.map(firstLine));
    expect(pids.map(isAlive)).toEqual([true, true]);
    sshd[fault]();
    for (const handle of handles) expect((await handle).error.code).toBe('RUNNER_LOST');
    await Promise.all(pids.map(untilDead));
    expect((await engine.run('echo again', { on })).stdout).toBe('again');
    expect(sshd.countConnections()).toBe(2);
  });

  test('an idle connection lets the host exit, and a host that is killed takes the far trees along', async () => {
    const sshd = await sshdForTest();
    const start = `const engine = createEngine({ runner: remoteRunner({ via: ${JSON.stringify(sshd.via())} }) });`;
    const idle = startHost(hostProgram(`${start} engine.run('echo hi').then(({ stdout }) => console.log(stdout));`));
    expect([await idle.nextLine(), await idle.exited]).toEqual(['hi', { exitCode: 0, signal: null, stderr: '' }]);

    const busy = startHost(
      hostProgram(`${start} engine.run(${JSON.stringify(STUBBORN_TREE)}, { stdout: 'inherit' });`),
    );
    const pid = await busy.nextLine();
    expect(isAlive(pid)).toBe(true);
    busy.kill('SIGKILL');
    await untilDead(pid);
  });
});

describe('through any command', () => {
  test.each([
    [['no-such-via'], 'SPAWN_FAILED', '"no-such-via" was not found'],
    [viaShell('printf "Password: " >&2; read answer'), 'SPAWN_FAILED', 'it asked "Password:"'],
    [viaShell('echo "node: bad option: $6" >&2; exit 9'), 'SPAWN_FAILED', 'its Node is too old'],
    [viaShell('echo No such container >&2; exit 1'), 'RUNNER_LOST', 'exit code 1: No such container'],
  ])('%j fails as %s', async (via, code, cause) => {
    const { error } = await engineWith({ via }).run('true', { on });
    expect(error).toEqual({ code, message: expect.stringContaining(cause) });
  });

  test('a via that never answers is given up, and ended', async () => {
    const mark = scratchDirectory();
    const { error } = await engineWith({ via: viaShell(`sleep 600; : ${mark}`), connectTimeout: 1000 }).run('true', {
      on,
    });
    expect(error).toEqual({ code: 'RUNNER_LOST', message: expect.stringContaining('`connectTimeout` of 1000 ms') });
    const isListed = () => execFileSync('ps', ['-A', '-ww', '-o', 'args='], { maxBuffer: Infinity }).includes(mark);
    await expect.poll(isListed, { timeout: 30_000 }).toBe(false);
  });

  test('a via that is given up is quoted', async () => {
    const child = { stdout: new PassThrough(), stderr: new PassThrough() };
    const transport = { child, ended: new Promise(() => {}), end: vi.fn() };
    const greeted = awaitGreeting(transport, { connectTimeout: 1 }, new AbortController().signal);
    child.stdout.emit('data', Buffer.from('Welcome\nMounting /home\n'));
    await expect(greeted).rejects.toThrow('It last printed "Mounting /home".');
    expect(transport.end).toHaveBeenCalledOnce();
  });

  test('a far helper that is killed takes its commands along, except those that are detached', async () => {
    const engine = engineWith({ via: ['env'] });
    const puppet = await createPuppet();
    engine.run(puppet.argv, { on, detached: true, stdout: 'ignore', stderr: 'ignore' });
    const detached = await puppet.next();
    const handles = [engine.run(STUBBORN_TREE, { on }), engine.run(STUBBORN_TREE, { on })];
    const pids = await Promise.all(handles.map(firstLine));
    expect(pids.map(isAlive)).toEqual([true, true]);
    process.kill(detached.parentPid, 'SIGKILL');
    for (const handle of handles) expect((await handle).error.code).toBe('RUNNER_LOST');
    await Promise.all(pids.map(untilDead));
    await detached.ping();
  });

  test('a run that is cancelled while the connection is made never starts', async () => {
    const cwd = scratchDirectory();
    const engine = engineWith({ via: viaShell('touch asked; until [ -e go ]; do sleep 0.05; done; exec "$@"'), cwd });
    const [cancelled, kept] = [engine.run('touch cancelled', { on }), engine.run('touch kept', { on })];
    await vi.waitUntil(() => existsSync(join(cwd, 'asked')), 30_000);
    cancelled.cancel();
    expect(await cancelled).toMatchObject({ status: 'cancelled', attempts: 0 });
    writeFileSync(join(cwd, 'go'), '');
    await kept.unwrap();
    expect(['cancelled', 'kept'].map((name) => existsSync(join(cwd, name)))).toEqual([false, true]);
  });

  test('a far side whose output is stuck still notices the end, and kills its trees', async () => {
    const via = viaShell('"$@" | { dd bs=1 count=6000 2>/dev/null; exec sleep 600; }');
    const engine = engineWith({ via, silenceTimeout });
    const pid = await firstLine(engine.run(STUBBORN_TREE, { on }));
    expect(isAlive(pid)).toBe(true);
    expect((await engine.run('yes', { on })).error.message).toContain('did not answer');
    await untilDead(pid);
  });

  test('a stray write to the connection loses the runs, and says what it was', async () => {
    const cwd = scratchDirectory();
    const via = viaShell('(until [ -e go ]; do sleep 0.05; done; echo You have new mail) & exec "$@"');
    const { error } = await engineWith({ via, cwd }).run(['sh', '-c', 'touch go; exec sleep 600'], { on });
    expect(error).toEqual({ code: 'RUNNER_LOST', message: expect.stringContaining('You have new mail') });
  });

  test('an idle connection that has missed its pings, as over a sleep, is replaced before a run is risked', async () => {
    const engine = engineWith({ via: ['env'] });
    const helperPid = async () => (await engine.run(['sh', '-c', 'echo $PPID'], { on }).unwrap()).stdout;
    const first = await helperPid();
    expect(await helperPid()).toBe(first);
    const clock = vi.spyOn(Date, 'now');
    onTestFinished(() => clock.mockRestore());
    let now = new Date().getTime();
    clock.mockImplementation(() => (now += 60_000));
    expect(await helperPid()).not.toBe(first);
    await untilDead(first);
  });

  test('`pty` needs its package on the far side', async () => {
    const cwd = scratchDirectory();
    const run = () => engineWith({ via: ['env', '-u', 'NODE_PATH'], cwd }).run('tty', { on, pty: true });
    expect((await run()).error.message).toContain('`pty` needs the package');
    symlinkSync(join(root, 'node_modules'), join(cwd, 'node_modules'));
    expect((await run()).stdout).toMatch(/^\/dev\//);
  });

  test('wsl.exe is not started in the directory of the host, which it would pass on', async () => {
    const wsl = join(scratchDirectory(), 'wsl.exe');
    writeFileSync(wsl, '#!/bin/sh\nexec "$@"', { mode: 0o755 });
    expect((await engineWith({ via: [wsl] }).run('pwd', { on })).stdout).toBe(process.env.HOME);
  });

  test.each([
    [{ via: 'ssh box' }, /options.via must be an array of words/],
    [{ via: [] }, /must start with a program/],
    [{ via: ['ssh'], nodePath: '/my node' }, /needs no quoting/],
  ])('the options %j are refused', (options, message) => {
    expect(() => remoteRunner(options)).toThrow(message);
  });
});

test('frames come back whole, wherever the stream is split', () => {
  const messages = ['pong', { key: 1, event: { type: 'output', bytes: Buffer.from([0, 255, 10]) } }, { argv: ['é\0'] }];
  const written = [];
  writeFrames({ cork() {}, uncork() {}, write: (frame) => written.push(frame) }, messages);
  const whole = Buffer.concat(written);
  for (let size = 1; size <= whole.length; size++) {
    const reader = new FrameReader();
    const read = [];
    for (let at = 0; at < whole.length; at += size) read.push(...reader.read(whole.subarray(at, at + size)));
    expect(read).toEqual(messages);
  }
});
