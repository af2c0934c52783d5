import { createReadStream, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { PassThrough, Readable, Writable } from 'node:stream';
import { text } from 'node:stream/consumers';
import { pathToFileURL } from 'node:url';
import { createGunzip } from 'node:zlib';
import { describe, expect, test } from 'vitest';
import { mapAndRun, selectRun } from '../../../src/index.js';
import { collect, runners, testEngine, until } from '../../rig/engine.js';
import { scratchDirectory } from '../../rig/processes.js';
import { createPuppet } from '../../rig/puppet.js';

describe.each(runners)('on the %s runner', (_, makeRunner) => {
  const start = (options) => testEngine({ runner: makeRunner(), ...options });
  const run = (command, options) => start().run(command, options);

  describe('input', () => {
    test('is closed unless given', async () => {
      expect(await run('cat')).toMatchObject({ status: 'succeeded', stdout: '' });
    });

    test.each([
      ['text', () => 'héllo'],
      ['bytes', () => new TextEncoder().encode('héllo')],
      ['an array', () => ['hé', Buffer.from('llo')]],
      ['a Node stream', () => Readable.from(['hé', 'llo'])],
      ['a web stream', () => new Blob(['héllo']).stream()],
      [
        'an async iterable',
        async function* () {
          yield 'héllo';
        },
      ],
    ])('can be %s', async (_, make) => {
      expect((await run('cat', { input: make() })).stdout).toBe('héllo');
    });

    test('several sources follow each other, through a transform', async () => {
      const file = join(scratchDirectory(), 'in.txt');
      writeFileSync(file, 'file\n');
      const shout = function* (line) {
        yield line.toUpperCase();
      };
      const handle = run('cat', { input: 'text\n', inputFile: file, stdin: [pathToFileURL(file), 'pipe', shout] });
      handle.stdin.end('typed');
      expect((await handle).stdout).toBe('TEXT\nFILE\nFILE\nTYPED');
    });

    test('a conversation over stdin and lines()', async () => {
      const handle = run('cat', { stdin: 'pipe' });
      const lines = handle.lines();
      handle.stdin.write('one\n');
      expect((await lines.next()).value).toBe('one');
      handle.stdin.end();
      expect((await handle).status).toBe('succeeded');
      expect(() => run('true').stdin).toThrow("stdin: 'pipe'");
    });

    test('long input arrives whole, stays out of the state, and may go unread', async () => {
      const [{ dispatch, store }, input] = [start(), 'x'.repeat(2 ** 21)];
      expect((await dispatch(mapAndRun('wc -c', { input }))).stdout.trim()).toBe(String(2 ** 21));
      const { id, status } = await dispatch(mapAndRun('true', { input }));
      expect(status).toBe('succeeded');
      expect(selectRun(store.getState(), id)).toMatchObject({ options: {}, unrecorded: ['input'] });
    });

    test('that never ends does not keep a finished run open', async () => {
      expect((await run('true', { input: new PassThrough() })).status).toBe('succeeded');
      const endless = function* () {
        for (;;) yield 'y\n'.repeat(1000);
      };
      expect((await run('head -1', { input: endless() })).stdout).toBe('y');
    });

    test('that fails, fails the run', async () => {
      const { error } = await run('cat', { input: createReadStream('/no/such/file') });
      expect(error).toMatchObject({ code: 'IO_ERROR', message: expect.stringContaining('/no/such/file') });
    });

    test('a stdin that is destroyed once the command runs fails the run', async () => {
      const [engine, puppet] = [start(), await createPuppet()];
      const handle = engine.run(puppet.argv, { stdin: 'pipe' });
      await puppet.next();
      handle.stdin.destroy(new Error('source gone'));
      expect((await handle).error).toMatchObject({ code: 'IO_ERROR', message: expect.stringContaining('source gone') });
    });

    test('a named pipe carries data, and does not outlast a timeout', async () => {
      const [engine, file] = [start(), join(scratchDirectory(), 'fifo')];
      await engine.run(['mkfifo', file]).unwrap();
      expect((await engine.run('cat', { inputFile: file, timeout: 50 })).error.code).toBe('TIMEOUT');
      const reader = engine.run('cat', { inputFile: file });
      await until(engine.store, (state) => selectRun(state, reader.id).status === 'running');
      await engine.run('echo through', { stdout: { file } }).unwrap();
      expect((await reader).stdout).toBe('through');
    });

    test('that can be read only once is refused with retry', async () => {
      expect((await run('cat', { input: Readable.from(['a']), retry: 1 })).error.message).toContain('`retry`');
    });
  });

  describe('the result', () => {
    const printing = (bytes) => ['printf', [...Buffer.from(bytes)].map((byte) => `\\${byte.toString(8)}`).join('')];

    test.each([
      ['a\r\n', {}, 'a'],
      ['a\n', { stripFinalNewline: false }, 'a\n'],
      ['a\r\n\nb\n', { lines: true }, ['a', '', 'b']],
      ['', { lines: true }, []],
      [[0, 255, 10], { encoding: 'buffer' }, new Uint8Array([0, 255, 10])],
      [[0, 255], { encoding: 'hex' }, '00ff'],
      [[0x82], { encoding: 'cp850' }, 'é'],
      [[0x80], { encoding: 'windows-1252' }, '€'],
      [[0x82, 0xa0], { encoding: 'shift_jis' }, 'あ'],
      [[0xe9, 0], { encoding: 'utf16le' }, 'é'],
      ['a😀b', { maxBuffer: 2 }, 'b'],
    ])('of %j under %j', async (bytes, options, expected) => {
      expect((await run(printing(bytes), options).unwrap()).stdout).toEqual(expected);
    });

    test('keeps the end past maxBuffer, while lines() gets everything', async () => {
      const handle = run('seq 300000', { maxBuffer: 14 });
      expect(await collect(handle.lines())).toHaveLength(300_000);
      expect(await handle).toMatchObject({ status: 'succeeded', stdout: '299999\n300000', truncated: true });
      await expect(collect(handle.lines())).rejects.toThrow('maxBuffer');
    });

    test('joins a character split across chunks, and interleaves all', async () => {
      const [engine, puppet] = [start(), await createPuppet()];
      const handle = engine.run(puppet.argv, { all: true });
      const child = await puppet.next();
      const seen = (output) => until(engine.store, (state) => selectRun(state, handle.id).output === output);
      await child.printBytes([0x61, 0xe2, 0x82]);
      await seen('a');
      await child.print('!', 'stderr');
      await seen('a!');
      await child.printBytes([0xac]);
      await child.exit();
      expect(await handle).toMatchObject({ stdout: 'a€', stderr: '!', all: 'a!€' });
      expect(await collect(handle.lines({ from: 'all' }))).toEqual(['a€', '!']);
    });

    test('parses JSON, or shows how it begins', async () => {
      expect((await run(printing('\ufeff{"a":1}\n'), { json: true })).json).toEqual({ a: 1 });
      const { error } = await run('seq 1000', { json: true });
      expect(error).toMatchObject({ code: 'BAD_JSON', message: expect.stringContaining('begins: 1\n2') });
      expect(error.message.length).toBeLessThan(200);
    });
  });

  describe('output', () => {
    test('files are complete when the handle settles', async () => {
      const [one, both] = ['one', 'both'].map((name) => join(scratchDirectory(), name));
      writeFileSync(both, 'kept\n');
      const { stdout } = await run('sh -c "seq 200000; echo e >&2"', {
        stdout: [pathToFileURL(one), { file: both, append: true }],
        stderr: { file: both, append: true },
      });
      expect(readFileSync(one, 'utf8')).toBe(`${stdout}\n`);
      expect(readFileSync(both, 'utf8')).toMatch(/^kept\n/);
      expect(readFileSync(both, 'utf8')).toHaveLength(stdout.length + 8);
    });

    test('goes to Node and web streams, which are ended', async () => {
      const [nodeStream, chunks] = [new PassThrough(), []];
      const web = new WritableStream({ write: (chunk) => void chunks.push(chunk) });
      const [written] = await Promise.all([text(nodeStream), run('echo a', { stdout: [nodeStream, web] }).unwrap()]);
      expect([written, Buffer.concat(chunks).toString()]).toEqual(['a\n', 'a\n']);
    });

    test('a stream that never drains does not outlast the timeout', async () => {
      expect((await run('yes', { stdout: new Writable({ write() {} }), timeout: 100 })).error.code).toBe('TIMEOUT');
    });

    test('transforms filter, add and decompress', async () => {
      const even = async function* (line) {
        if (line % 2 === 0) yield `#${line}`;
      };
      const stdout = [{ transform: createGunzip() }, { transform: even, final: () => ['end'] }];
      expect((await run('seq 4 | gzip', { stdout }).unwrap()).stdout).toBe('#2\n#4\nend');
      const viaWeb = run('seq 2 | gzip', { stdout: new DecompressionStream('gzip') });
      expect((await viaWeb.unwrap()).stdout).toBe('1\n2');
    });

    test.each([
      ['transform', { stdout: () => JSON.parse('{') }],
      ['logger', { log: () => JSON.parse('{') }],
    ])('a %s that throws fails the run and ends the command', async (_, options) => {
      expect((await run('yes', options)).error.code).toBe('APP_ERROR');
    });

    test('log functions get prefixed lines, stream by stream', async () => {
      const [out, rest] = [[], []];
      await run('sh -c "printf \'a\\nb\'; echo c >&2"', {
        prefix: (_line, stream) => `${stream}:`,
        logStdout: (line) => out.push(line),
        log: (line) => rest.push(line),
      });
      expect([out, rest]).toEqual([['stdout: a', 'stdout: b'], ['stderr: c']]);
    });

    test('a reader that stalls holds the command back, and one that leaves lets it go', async () => {
      const engine = start();
      let received = 0;
      const handle = engine.run('seq 1000000', { onOutput: (piece) => (received += piece.length) });
      const lines = handle.lines();
      await lines.next();
      // Unhindered, the same work ends; the stalled run has had at least as long.
      await engine.run('seq 1000000');
      expect(received).toBeLessThan(3 * 2 ** 20);
      await lines.return();
      expect((await handle).stdout.endsWith('\n1000000')).toBe(true);
    });

    test('a slow reader gets every line of a command that left a daemon behind', async () => {
      const puppet = await createPuppet();
      // The daemon holds the pipe on another descriptor. Node would make its stdout non-blocking, and so fail seq's write.
      const handle = run(['sh', '-c', `${puppet.command} 3>&1 >/dev/null & seq 50000`]);
      const lines = handle.lines();
      const daemon = await puppet.next();
      expect((await handle).status).toBe('succeeded');
      expect(await collect(lines)).toHaveLength(50_000);
      await daemon.ping();
    });
  });
});
