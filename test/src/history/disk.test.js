import { readdirSync, readFileSync, statSync, utimesSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import fc from 'fast-check';
import { describe, expect, onTestFinished, test, vi } from 'vitest';
import {
  localRunner,
  openHistory,
  selectIsBuffering,
  selectMappings,
  selectRuns,
  selectTask,
  selectTaskLists,
} from '../../../src/index.js';
import { hostProgram, testEngine } from '../../rig/engine.js';
import { scratchDirectory, startHost } from '../../rig/processes.js';
import { createPuppet } from '../../rig/puppet.js';

const sample = fileURLToPath(new URL('../../fixtures/formats/recording-1.jsonl', import.meta.url));
const onlyFile = (dir) => join(dir, readdirSync(dir)[0]);
const commands = (runs) => runs.map(({ command }) => command);

async function record(dir, list, options) {
  const engine = testEngine({ history: { dir, ...options } });
  for (const command of list) await engine.run(command);
  await engine.close();
  return engine;
}

/** For a test of the order of recordings, which is that of their times: no two readings of the clock are the same. */
function separateTimes() {
  let now = Date.now();
  const clock = vi.spyOn(Date, 'now').mockImplementation(() => ++now);
  onTestFinished(() => clock.mockRestore());
}

function openText(text) {
  const file = join(scratchDirectory(), 'copy.jsonl');
  writeFileSync(file, text);
  return openHistory(file);
}

test('a recording replays as the engine ran, and only its owner can read it', async () => {
  const dir = join(scratchDirectory(), 'history');
  const engine = testEngine({ history: { dir }, keepFinished: 2, mappings: { command: 'seq', alias: 's' } });
  const { id, stdout } = await engine.run('s 50000');
  await engine.runTasks([{ run: 'true' }, { task: (_, { add }) => add([{ run: 'false', retry: 1 }]) }]);
  await engine.close();

  expect([statSync(dir).mode & 0o777, statSync(onlyFile(dir)).mode & 0o777]).toEqual([0o700, 0o600]);
  const history = await openHistory(dir);
  const [recording] = history.recordings();
  expect(recording).toMatchObject({ id: engine.history.id, length: engine.history.length, live: false, problems: [] });
  const view = (state) => [selectRuns(state), selectTaskLists(state), selectMappings(state), selectIsBuffering(state)];
  for (let step = 0; step <= recording.length; step++)
    expect(view(recording.stateAt(step))).toEqual(view(engine.history.stateAt(step)));
  expect(commands(history.runs())).toEqual(['seq 50000', 'true', 'false']);
  expect(history.output(id)).toEqual({ stdout: `${stdout}\n`, all: `${stdout}\n`, stderr: '', skipped: 0 });
  expect(recording.entries().find(({ action }) => action.type === 'RUN_OUTPUT').action.payload.chunks[0].text).toMatch(
    /^1\n2\n/,
  );
  expect((await testEngine().history.rerun(history.run(id))).stdout).toBe(stdout);
});

test('the sample of format 1 opens whole', async () => {
  const [recording] = (await openHistory(sample)).recordings();
  expect(recording.problems).toEqual([]);
  expect(recording.runs().map(({ typed, command, status }) => [typed, command, status])).toEqual([
    ['e héllo', 'echo héllo', 'succeeded'],
    ['e --token=***', 'echo --token=***', 'cancelled'],
    ['seq 2000', 'seq 2000', 'succeeded'],
    ['false', 'false', 'failed'],
    ['sleep 600', 'sleep 600', 'interrupted'],
  ]);
  const [greeting, , long, failed] = recording.runs();
  expect([greeting.stdout, long.stdout.length, recording.output(long.id).stdout.length]).toEqual([
    'héllo\n',
    4096,
    8893,
  ]);
  expect(selectTask(recording.stateAt(recording.length), failed.task)).toMatchObject({
    title: 'Check',
    status: 'failed',
  });
  expect(selectRuns(recording.stateAt(2))).toMatchObject([{ status: 'queued' }]);
});

test('the sample of format 2 opens whole, across its files', async () => {
  const history = await openHistory(fileURLToPath(new URL('../../fixtures/formats/recording-2', import.meta.url)));
  const [recording, ...others] = history.recordings();
  expect([history.problems, others, recording.first]).toEqual([[], [], 0]);
  expect(recording.runs().map(({ command, status }) => [command, status])).toEqual([
    ['echo héllo', 'succeeded'],
    ['seq 2000', 'succeeded'],
    ['false', 'failed'],
  ]);
  const [, long, failed] = recording.runs();
  expect(recording.output(long.id).stdout).toHaveLength(8893);
  const state = recording.stateAt(recording.length);
  expect(selectTask(state, selectTask(state, failed.task).parent).children).toEqual([long.task, failed.task]);
});

test('a run is on disk before it spawns, and its end before its handle settles', async () => {
  const [dir, inner] = [scratchDirectory(), localRunner()];
  let atSpawn;
  const runner = {
    ...inner,
    start: (...job) => ((atSpawn = readFileSync(onlyFile(dir), 'utf8')), inner.start(...job)),
  };
  const atSettling = await testEngine({ history: { dir }, runner })
    .run('echo unique')
    .then(() => readFileSync(onlyFile(dir), 'utf8'));
  expect(atSpawn).toContain('echo unique');
  expect(atSettling).toContain('RUN_FINISHED');
});

test('while its host lives a run reads as running, and after SIGKILL as interrupted', async () => {
  const [dir, puppet] = [scratchDirectory(), await createPuppet()];
  const host = startHost(
    hostProgram(`const engine = createEngine({ history: { dir: ${JSON.stringify(dir)} } });
      engine.runTasks([{ run: ${JSON.stringify(puppet.argv)} }]);
      engine.store.subscribe(() => selectRuns(engine.store.getState())[0]?.stdout && setImmediate(console.log, 'seen'));`),
  );
  await (await puppet.next()).print('last words');
  await host.nextLine();
  const history = await openHistory(dir);
  expect(history.runs()).toMatchObject([{ status: 'running' }]);
  host.kill('SIGKILL');
  await host.exited;
  expect(history.runs()).toMatchObject([{ status: 'interrupted', stdout: 'last words' }]);
  const [recording] = history.recordings();
  expect(selectTaskLists(recording.stateAt(recording.length))).toMatchObject([{ status: 'interrupted' }]);

  await record(dir, ['true']);
  expect(readdirSync(dir).filter((name) => name.includes('.open'))).toEqual([]);
  expect([history.runs().length, puppet.starts]).toEqual([2, 1]);
});

test.each([
  [0, false, 'queued', true],
  [2, false, 'interrupted', true],
  [31, false, 'interrupted', false],
  [31, true, 'queued', true],
])('under another host name, idle for %i days, found here: %s, a run is %s', async (days, isHere, status, isKept) => {
  const [source, dir] = [scratchDirectory(), scratchDirectory()];
  await record(source, ['true']);
  const [first, ...steps] = readFileSync(onlyFile(source), 'utf8').split('\n');
  const header = JSON.parse(first);
  header.writer = { ...header.writer, host: 'renamed.invalid', ...(!isHere && { birth: 'gone' }) };
  const name = readdirSync(source)[0].replace('.jsonl', '.open.jsonl');
  const requested = steps.slice(0, steps.findIndex((line) => line.includes('MAP_AND_RUN')) + 1);
  writeFileSync(join(dir, name), [JSON.stringify(header), ...requested, ''].join('\n'));
  const then = new Date(Date.now() - days * 86_400_000);
  utimesSync(join(dir, name), then, then);

  expect((await openHistory(dir)).runs()).toMatchObject([{ status }]);
  await record(dir, ['true']);
  expect(readdirSync(dir).filter((each) => each.includes(header.id))).toEqual(isKept ? [name] : []);
});

describe('damage', () => {
  const bytes = readFileSync(sample);

  test('a recording cut anywhere opens with no problem', async () => {
    await fc.assert(
      fc.asyncProperty(fc.noBias(fc.nat(bytes.length)), async (length) => {
        const history = await openText(bytes.subarray(0, length));
        expect(history.runs({ status: ['held', 'queued', 'running'] })).toEqual([]);
        expect(history.problems).toEqual([]);
      }),
      { seed: 5, numRuns: 60, examples: [[0], [10]] },
    );
  });

  test('any changed bytes give a clear error, or a history that can be walked', async () => {
    const edits = fc.array(fc.tuple(fc.noBias(fc.nat(6000)), fc.constantFrom(...Buffer.from('"{}[],:\n\x009-ea'))), {
      maxLength: 4,
    });
    await fc.assert(
      fc.asyncProperty(edits, async (changes) => {
        const copy = Buffer.from(bytes);
        for (const [at, byte] of changes) copy[at] = byte;
        const history = await openText(copy);
        try {
          const [recording] = history.recordings();
          for (let step = 1; step <= recording.length; step++) recording.diff(step);
          expect(history.runs().length).toBeGreaterThan(0);
        } catch (error) {
          expect(error.message).toContain('has format version');
        }
      }),
      { seed: 6, numRuns: 150 },
    );
  });

  test('in the middle names the line, and a checkpoint brings back what was lost', async () => {
    const dir = scratchDirectory();
    await record(dir, ['echo first', 'seq 300000', 'echo last']);
    const lines = readFileSync(onlyFile(dir), 'utf8').split('\n');
    const history = await openText(lines.with(2, lines[2].slice(0, 50)).join('\n'));
    expect(commands(history.runs())).toEqual(['echo first', 'seq 300000', 'echo last']);
    expect(history.problems).toMatchObject([{ message: expect.stringContaining('line 3 is damaged') }]);
    expect(history.recordings()[0].length).toBe(lines.length - 2);
  });

  const text = bytes.toString();
  test.each([
    ['CR for LF', text.replaceAll('\n', '\r'), 'end in CR'],
    ['CR after the header', text.replaceAll('\n', '\r').replace('\r', '\n'), 'end in CR'],
    ['no newlines', text.replaceAll('\n', ''), 'no newline between them'],
    ['U+2028 for LF', text.replaceAll('\n', '\u2028'), 'no newline between them'],
    ['UTF-16', Buffer.from(`\ufeff${text}`, 'utf16le'), 'UTF-16'],
    ['UTF-16 with no mark', Buffer.from(text, 'utf16le').swap16(), 'UTF-16'],
    ['one long line of something else', 'x'.repeat(300_000), 'line 1 is damaged'],
    ['an unknown op', text.replaceAll('"add-run"', '"put-run"'), 'line 3 has the unknown op "put-run"'],
  ])('a file with %s is a problem, open or closed', async (_, content, message) => {
    for (const ending of ['.jsonl', '.open.jsonl']) {
      const dir = scratchDirectory();
      writeFileSync(join(dir, `20260101T000000000Z_mpbdqu${ending}`), content);
      const history = await openHistory(dir);
      expect(history.runs({ limit: 1 })).toEqual([]);
      expect(history.problems[0].message).toContain(message);
    }
  });

  test('a line in another encoding is passed over, and not read as other words', async () => {
    const history = await openText(Buffer.from(text, 'latin1'));
    expect(commands(history.runs())).toEqual(['echo --token=***', 'seq 2000', 'false', 'sleep 600']);
    expect(history.problems[0].message).toContain('line 3 is not UTF-8');
  });

  test('a whole last line with no newline is not taken for a torn one', async () => {
    const history = await openText(text.split('\n', 3).join('\n').replace('"add-run"', '"put-run"'));
    expect([history.runs(), history.problems]).toMatchObject([
      [],
      [{ message: expect.stringContaining('unknown op') }],
    ]);
  });

  test('a file that is no recording, or of a later version, says so, and spoils no other', async () => {
    const [other, later] = await Promise.all([
      openText('hello\n'),
      openText('{"format":"cmdux-recording","version":3}\n'),
    ]);
    expect(() => other.runs()).toThrow('is not a cmdux recording');
    expect(() => later.runs()).toThrow('format version 3');
    const dir = scratchDirectory();
    writeFileSync(join(dir, '20260101T000000000Z_aaaaaa.jsonl'), 'hello\n');
    await record(dir, ['true']);
    const history = await openHistory(dir);
    expect([history.runs().length, history.problems.length]).toEqual([1, 1]);
  });
});

test('runs are filtered across recordings, and the latest may be in the oldest', async () => {
  separateTimes();
  const dir = scratchDirectory();
  const longLived = testEngine({ history: { dir } });
  await longLived.run('echo a');
  await record(dir, ['echo B', 'false']);
  await record(dir, ['echo c']);
  await longLived.run('echo d');
  const history = await openHistory(dir);
  expect(commands(history.runs({ limit: 2 }))).toEqual(['echo c', 'echo d']);
  await longLived.close();
  expect(commands(history.runs({ limit: 1 }))).toEqual(['echo d']);
  expect(commands(history.runs({ status: 'failed' }))).toEqual(['false']);
  expect(commands(history.runs({ text: 'ECHO b' }))).toEqual(['echo B']);
  const { requestedAt } = history.runs()[3];
  expect(commands(history.runs({ since: requestedAt, until: new Date(requestedAt) }))).toEqual(['echo c']);
  expect(history.runs({ limit: 0 })).toEqual([]);
  expect(() => history.runs({ status: 'faild' })).toThrow('filter.status');
  expect((await openHistory(join(dir, 'none'))).runs()).toEqual([]);
});

test.each([
  ['age', { maxAgeDays: 1 }, ['echo live', 'echo new']],
  ['size', { maxDirBytes: 1 }, ['echo live', 'echo old', 'echo new']],
])('old recordings go by %s, but never one being written, nor another file', async (_, limits, expected) => {
  separateTimes();
  const dir = scratchDirectory();
  await testEngine({ history: { dir } }).run('echo live');
  await record(dir, ['echo older']);
  await record(dir, ['echo old']);
  writeFileSync(join(dir, 'notes.jsonl'), 'mine');
  for (const name of readdirSync(dir))
    utimesSync(join(dir, name), Date.now() / 1000 - 200_000, Date.now() / 1000 - 200_000);
  await record(dir, [], limits);
  await record(dir, ['echo new']);
  expect(commands((await openHistory(dir)).runs())).toEqual(expected);
  expect(readdirSync(dir)).toContain('notes.jsonl');
});

test.each([
  ['cannot be made', (dir) => (writeFileSync(join(dir, 'file'), ''), join(dir, 'file/history')), 'ENOTDIR'],
  ['fills up', (dir) => dir, 'EFBIG'],
])('a directory that %s is reported once, and commands go on', async (_, prepare, code) => {
  const program = hostProgram(`const errors = [];
    const engine = createEngine({ history: { dir: ${JSON.stringify(prepare(scratchDirectory()))} }, onError: (e) => errors.push(e.message) });
    Promise.all(Array.from({ length: 9 }, () => engine.run('seq 2000').unwrap())).then(() => console.log(JSON.stringify(errors)));`);
  const host = startHost(['sh', '-c', 'ulimit -f 8; exec "$@"', 'sh', ...program]);
  expect(JSON.parse(await host.nextLine())).toEqual([expect.stringContaining(code)]);
  expect(await host.exited).toMatchObject({ exitCode: 0, stderr: '' });
});
