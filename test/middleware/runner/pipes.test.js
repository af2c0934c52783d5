import { closeSync, fstatSync, readdirSync, readFileSync, readSync, writeFileSync, writeSync } from 'node:fs';
import { join } from 'node:path';
import { afterEach, describe, expect, test, vi } from 'vitest';
import { runJob } from '../../../middleware/runner/local/run-job.js';
import { spawnDirectly } from '../../../middleware/runner/local/spawn-directly.js';
import { makeAnonymousPipes } from '../../../middleware/runner/pipes/make-pipes.js';
import { closeIdlePipes, takeStagePipe } from '../../../middleware/runner/pipes/pipe-pool.js';
import { isAlive, scratchDirectory } from '../../rig/processes.js';
import { createPuppet } from '../../rig/puppet.js';
import { exited, killed, node, sh, startJob } from './jobs.js';
import { describeRunners, startRunnerHost } from './runners.js';

const ALTERNATE = sh('for n in $(seq 200); do echo out $n; echo err $n >&2; done');
const ALTERNATED = Array.from({ length: 200 }, (_, index) => `out ${index + 1}\nerr ${index + 1}\n`).join('');
const FLOOD = node(`process.stdout.on('error', () => process.exit(4)); setInterval(console.log, 1, 'y');`);
const broken = (exit) => ({ ...exit, brokenPipe: true });
const times = (count, work) => Promise.all(Array.from({ length: count }, work));

/** What holds with real pipes and without them. */
function testSharedBehaviour(start) {
  test('merged streams keep their order', async () => {
    expect(await start(ALTERNATE, { mergeStderr: true }).ended).toEqual({
      type: 'ended',
      exits: [exited(0)],
      stdout: ALTERNATED,
      stderr: '',
    });
  });

  test("a merged pipeline sends an early stage's stderr to the job's stdout, and not to the next stage", async () => {
    const job = start([sh('echo a >&2; cat'), sh('tr a-z A-Z; echo c >&2')], { mergeStderr: true, stdin: 'pipe' });
    job.control({ type: 'write', bytes: Buffer.from('b\n') });
    job.control({ type: 'endInput' });
    expect(await job.ended).toMatchObject({ stdout: 'a\nB\nc\n', stderr: '' });
  });

  test('merged streams share a file', async () => {
    const file = { file: join(scratchDirectory(), 'log'), append: false };
    await start(ALTERNATE, { mergeStderr: true, stdout: file, stderr: file }).ended;
    expect(readFileSync(file.file, 'utf8')).toBe(ALTERNATED);
  });

  test('a merged job can be stopped at once, or fail to start', async () => {
    const job = start(['sleep', '600'], { mergeStderr: true });
    job.stop();
    expect((await job.ended).exits).toEqual([killed('SIGTERM')]);
    expect((await start(['no-such-program'], { mergeStderr: true }).ended).error.code).toBe('NOT_FOUND');
  });

  test('only a write after the reader has left is a broken pipe', async () => {
    expect((await start([['yes'], ['head', '-1']]).ended).exits).toEqual([broken(killed('SIGPIPE')), exited(0)]);
    expect((await start([FLOOD, ['head', '-1']]).ended).exits).toEqual([broken(exited(4)), exited(0)]);

    const puppet = await createPuppet();
    const job = start([puppet.argv, ['head', '-1']]);
    const writer = await puppet.next();
    await writer.print('only\n');
    const { pids } = await job.started();
    await expect.poll(() => isAlive(pids[1])).toBe(false);
    await writer.exit(3);
    expect((await job.ended).exits).toEqual([exited(3), exited(0)]);
  });
}

describeRunners((start) => {
  testSharedBehaviour(start);

  test('every stream is a pipe, and stages share one', async () => {
    const job = start([sh('readlink /proc/$$/fd/0 /proc/$$/fd/1'), sh('cat; readlink /proc/$$/fd/[012]')], {
      stdin: 'pipe',
    });
    const names = (await job.ended).stdout.trim().split('\n');
    expect(names).toEqual(Array(5).fill(expect.stringMatching(/^pipe:/)));
    expect([names[1] === names[2], new Set(names).size]).toEqual([true, 4]);
  });

  test('/dev/stdin, /dev/stdout and /dev/stderr open, however early the other end has left', async () => {
    await times(40, async () => {
      const piped = start([['echo', 'a'], sh('cat /dev/stdin /dev/stdin > /dev/stdout; echo b > /dev/stderr')]);
      const fed = start(['cat', '/dev/stdin', '/dev/stdin'], { stdin: 'pipe' });
      fed.control({ type: 'write', bytes: Buffer.from('c') });
      fed.control({ type: 'endInput' });
      // Long lines, so that it soon fills the pipe and waits, while the other jobs start.
      const unread = start([sh('while printf %4000s d > /dev/stdout; do :; done'), ['true']]);
      expect(await piped.ended).toMatchObject({ stdout: 'a\n', stderr: 'b\n' });
      expect((await fed.ended).stdout).toBe('c');
      expect((await unread.ended).exits[0]).toEqual(broken(killed('SIGPIPE')));
    });
  });

  test.runIf(process.getuid() === 0)('another user can open them too', async () => {
    const options = { uid: 65534, gid: 65534, stage: { cwd: '/' } };
    expect((await start([['id', '-u'], sh('cat /dev/stdin > /dev/stderr')], options).ended).stderr).toBe('65534\n');
  });

  test.each([
    ['alone', 'exec <&- sleep 600'],
    ['with a child', 'exec <&-; sleep 600; true'],
  ])('a reader that closes its stdin and runs on %s breaks the pipe', async (_name, source) => {
    const job = start([['yes'], sh(source)]);
    const { pids } = await job.started();
    await expect.poll(() => isAlive(pids[0])).toBe(false);
    job.stop();
    expect((await job.ended).exits[0]).toEqual(broken(killed('SIGPIPE')));
  });

  test('a reader that outlives its stage gets every byte', async () => {
    const file = join(scratchDirectory(), 'count');
    const job = start([['head', '-c', '50000000', '/dev/zero'], sh(`exec 3<&0; wc -c <&3 > ${file} &`)]);
    expect((await job.ended).exits).toEqual([exited(0), exited(0)]);
    await expect.poll(() => readFileSync(file, 'utf8')).toBe('50000000\n');
  });

  test("a daemon's pipe is reported, and goes to no later job", async () => {
    const puppet = await createPuppet();
    const job = start(puppet.argv);
    const child = await puppet.next();
    await child.spawn(puppet.argv);
    const daemon = await puppet.next();
    await child.exit();
    expect((await job.ended).pipeLeftOpen).toBe(true);

    const later = await times(40, () => start(['cat'], { stdin: 'pipe' }));
    await Promise.all(later.map((each) => each.started()));
    await daemon.print('stray');
    await daemon.print('stray', 'stderr');
    for (const each of later) each.control({ type: 'endInput' });
    for (const each of later) {
      expect(await each.ended).toEqual({ type: 'ended', exits: [exited(0)], stdout: '', stderr: '' });
    }
  });
});

describe('without real pipes', () => {
  const platform = Object.getOwnPropertyDescriptor(process, 'platform');
  const pretend = (value) => Object.defineProperty(process, 'platform', { value });
  afterEach(() => {
    Object.defineProperty(process, 'platform', platform);
    vi.unstubAllEnvs();
  });

  describe.each([
    ['but with FIFOs between stages, as on macOS', 'darwin'],
    ['or FIFOs', 'linux'],
  ])('%s', (_name, name) => {
    testSharedBehaviour((commands, options) => {
      pretend(name);
      // With another pid, /proc seems to belong to another namespace, so no pipes come from it.
      const pid = Object.getOwnPropertyDescriptor(process, 'pid');
      closeIdlePipes();
      Object.defineProperty(process, 'pid', { value: 2 ** 30 });
      try {
        return startJob({ start: (job, emit) => runJob(job, emit, spawnDirectly) }, commands, options);
      } finally {
        Object.defineProperty(process, 'pid', pid);
        Object.defineProperty(process, 'platform', platform);
      }
    });
  });

  test('a FIFO has no name once it is open, and a missing directory gives none', () => {
    const directory = scratchDirectory();
    pretend('darwin');
    vi.stubEnv('TMPDIR', directory);
    const { read, write, spare } = takeStagePipe();
    writeSync(write, 'abc');
    expect([fstatSync(read).isFIFO(), readSync(read, Buffer.alloc(9)), readdirSync(directory)]).toEqual([true, 3, []]);
    for (const descriptor of [read, write, spare]) closeSync(descriptor);

    vi.stubEnv('TMPDIR', join(directory, 'missing'));
    expect(takeStagePipe()).toBeUndefined();
  });
});

test.each(['/bin/sh', '/bin/bash'])('%s makes distinct pipes', (shell) => {
  const pipes = makeAnonymousPipes(16, shell);
  const stats = pipes.map((descriptor) => fstatSync(descriptor));
  pipes.forEach((descriptor) => closeSync(descriptor));
  expect(new Set(stats.filter((each) => each.isFIFO()).map(({ ino }) => ino)).size).toBe(16);
});

test('jobs leak no descriptor, and need no temporary directory', async () => {
  const TMPDIR = join(scratchDirectory(), 'a-file');
  writeFileSync(TMPDIR, '');
  const host = startRunnerHost('localRunner', {
    wrapper: [...sh('ulimit -n 500 && exec "$@"'), 'sh'],
    env: { TMPDIR, PATH: '/usr/bin:/bin' },
  });
  const settle = async () => (await host.ask('close'), host.ask('countFreeDescriptors'));
  await host.ask('run', ['true']);
  const before = await settle();
  await host.ask('runMany', 20, [['yes'], ['cat'], ['head', '-1']]);
  await host.ask('runMany', 5, [['cat'], ['no-such-program']]);
  expect((await host.ask('run', sh('echo a > /dev/stderr'), { stdin: 'pipe' })).stderr).toBe('a\n');
  await expect.poll(settle).toBe(before);
});
