import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { OUTPUT_WINDOW } from '../../../middleware/runner/runner.js';
import { isAlive, killPrinted, scratchDirectory } from '../../rig/processes.js';
import { createPuppet } from '../../rig/puppet.js';
import { exited, killed, node, sh } from './jobs.js';
import { describeRunners } from './runners.js';

const bytes = (text) => new TextEncoder().encode(text);
const CHUNK = 64 * 1024;

describeRunners((start) => {
  describe('output', () => {
    test('comes live, between started and ended', async () => {
      const puppet = await createPuppet();
      const job = start(puppet.argv);
      const child = await puppet.next();
      await child.print('out');
      await job.until(() => job.text('stdout') === 'out');
      await child.print('err', 'stderr');
      await child.exit(3);

      expect(await job.ended).toEqual({ type: 'ended', exits: [exited(3)], stdout: 'out', stderr: 'err' });
      expect(job.events[0]).toEqual({ type: 'started', pids: [child.pid] });
    });

    test('stops at the window, and goes on when consumed', async () => {
      const job = start(['yes'], { consume: false });
      await job.until(() => job.size() >= OUTPUT_WINDOW);
      // A whole other job is time enough for `yes` to overrun a window that does not hold.
      await start(node('')).ended;
      const held = job.size();
      expect(held).toBeLessThanOrEqual(OUTPUT_WINDOW + CHUNK);

      job.control({ type: 'consumed', bytes: 256 * 1024 });
      await job.until(() => job.size() >= OUTPUT_WINDOW + 256 * 1024);
      job.stop();
      expect((await job.ended).exits).toEqual([killed('SIGTERM')]);
    });

    test('is whole over many windows', async () => {
      const { stdout } = await start(['seq', '1', '900000']).ended;
      expect(stdout === Array.from({ length: 900_000 }, (_, index) => `${index + 1}\n`).join('')).toBe(true);
    });

    test('is whole when a daemon holds the pipes and nothing is consumed', async () => {
      const puppet = await createPuppet();
      const job = start(puppet.argv, { consume: false });
      const child = await puppet.next();
      await child.spawn(puppet.argv);
      const daemon = await puppet.next();
      await child.fill(OUTPUT_WINDOW);
      await job.until(() => job.size() === OUTPUT_WINDOW);
      await child.print('the end');
      await child.exit();

      const { stdout, exits } = await job.ended;
      expect([stdout.slice(OUTPUT_WINDOW), exits]).toEqual(['the end', [exited(0)]]);
      // More than a pipe holds: this finishes only if the pipe is still open and still read.
      await daemon.fill(4 * OUTPUT_WINDOW);
    });

    test('is bounded when a daemon never stops talking', async () => {
      const job = start(sh('yes & echo $! >&2'), { consume: false });
      const { stdout, stderr } = await job.ended;
      const survived = isAlive(Number(stderr));
      if (survived) killPrinted(stderr);
      expect(survived).toBe(true);
      expect(stdout.length).toBeLessThan(10 * OUTPUT_WINDOW);
    });
  });

  describe('input', () => {
    test('is closed unless piped', async () => {
      const job = start(['cat']);
      job.control({ type: 'write', bytes: bytes('unheard') });
      expect(await job.ended).toMatchObject({ exits: [exited(0)], stdout: '' });
      expect(job.all('written')).toEqual([{ type: 'written', open: false }]);
    });

    test('arrives in order, with an answer for each write', async () => {
      const job = start(['cat'], { stdin: 'pipe' });
      job.control({ type: 'write', bytes: bytes('one ') });
      job.control({ type: 'write', bytes: bytes('two') });
      job.control({ type: 'endInput' });
      job.control({ type: 'write', bytes: bytes('late') });
      expect((await job.ended).stdout).toBe('one two');
      expect(job.all('written').map(({ open }) => open)).toEqual([true, true, false]);
    });

    test('that the command never reads is no error', async () => {
      const job = start(['true'], { stdin: 'pipe' });
      job.control({ type: 'write', bytes: new Uint8Array(4 * 1024 * 1024) });
      expect(await job.ended).toEqual({ type: 'ended', exits: [exited(0)], stdout: '', stderr: '' });
      expect(job.all('written')).toEqual([{ type: 'written', open: false }]);
    });
  });

  describe('files', () => {
    test('are read, replaced and appended to', async () => {
      const [input, output, log] = ['input', 'output', 'log'].map((name) => join(scratchDirectory(), name));
      writeFileSync(input, 'new');
      writeFileSync(output, 'old and long');
      writeFileSync(log, 'old ');
      await start(sh('cat; printf new >&2'), {
        stdin: { file: input, append: false },
        stdout: { file: output, append: false },
        stderr: { file: log, append: true },
      }).ended;
      expect([readFileSync(output, 'utf8'), readFileSync(log, 'utf8')]).toEqual(['new', 'old new']);
    });

    test('take both streams without one writing over the other', async () => {
      const target = { file: join(scratchDirectory(), 'all'), append: false };
      await start(sh('echo one; echo two >&2; echo three'), { stdout: target, stderr: target }).ended;
      expect(readFileSync(target.file, 'utf8')).toBe('one\ntwo\nthree\n');
    });

    test('that cannot be opened are an IO_ERROR, and a named pipe with no reader does not block', async () => {
      const directory = scratchDirectory();
      await start(['mkfifo', join(directory, 'fifo')]).ended;
      for (const file of [join(directory, 'missing', 'log'), join(directory, 'fifo')]) {
        const { error } = await start(['true'], { stderr: { file, append: false } }).ended;
        expect(error).toEqual({ code: 'IO_ERROR', message: expect.stringContaining(`${file} for stderr`) });
      }
    });
  });

  describe('pipelines', () => {
    test('give every exit, every stderr and the last stdout', async () => {
      const job = start([sh('cat; echo a >&2; exit 2'), ['tr', 'a-z', 'A-Z'], sh('cat; echo b >&2')], {
        stdin: 'pipe',
      });
      job.control({ type: 'write', bytes: bytes('text') });
      job.control({ type: 'endInput' });
      const { exits, stdout, stderr } = await job.ended;
      expect([exits, stdout]).toEqual([[exited(2), exited(0), exited(0)], 'TEXT']);
      expect(stderr.trim().split('\n').sort()).toEqual(['a', 'b']);
    });

    test.each([false, true])('carry more than a pipe holds (detached: %s)', async (detached) => {
      const { stdout } = await start([['head', '-c', '20000000', '/dev/zero'], ['cat'], ['wc', '-c']], { detached })
        .ended;
      expect(Number(stdout)).toBe(20_000_000);
    });

    test.each([[[['yes']]], [[['yes'], ['cat']]], [[sh('yes; true')]]])(
      'end %j quietly with SIGPIPE once head has left',
      async (writers) => {
        const exits = [...writers.map(() => killed('SIGPIPE')), exited(0)];
        for (let round = 0; round < 10; round++) {
          expect(await start([...writers, ['head', '-1']]).ended).toMatchObject({ exits, stdout: 'y\n', stderr: '' });
        }
      },
    );

    test('leave alone a stage that writes nothing after its reader has left', async () => {
      const puppet = await createPuppet();
      const job = start([puppet.argv, ['head', '-1']]);
      const writer = await puppet.next();
      await writer.print('only\n');
      const { pids } = await job.started();
      await expect.poll(() => isAlive(pids[1])).toBe(false);
      await writer.exit(0);
      expect((await job.ended).exits).toEqual([exited(0), exited(0)]);
    });

    test('break the pipe of a writer that ignores SIGPIPE', async () => {
      const writer = node(`process.stdout.on('error', () => process.exit(4)); setInterval(console.log, 1, 'y');`);
      expect((await start([writer, ['head', '-1']]).ended).exits).toEqual([
        { ...exited(4), brokenPipe: true },
        exited(0),
      ]);
    });
  });
});
