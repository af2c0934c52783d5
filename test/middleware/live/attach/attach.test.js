import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { releaseBuffer, selectRun } from '../../../../src/index.js';
import { connect } from '../../../rig/bridge.js';
import { collect, runners, testEngine, testStore, until } from '../../../rig/engine.js';
import { scratchDirectory } from '../../../rig/processes.js';
import { createPuppet } from '../../../rig/puppet.js';

const mappings = [{ alias: 'sh', command: 'sh -c', run: { stdin: 'pipe' } }];
const access = { allow: [{ alias: 'sh', args: true, input: true }], cancelOthers: true };
const sides = [
  ['the host', async (engine) => engine.attach],
  ['a window', async (engine) => (await connect(engine, access)).remote.attach],
];
const printed = (engine, id, end) => until(engine.store, (state) => selectRun(state, id).stdout.endsWith(end));
const textOf = (chunks) => chunks.map(({ text }) => text).join('');

describe.each(sides)('attached from %s', (_, open) => {
  test('a reader gets what came before, then the rest as it comes, then the end', async () => {
    const [engine, puppet] = [testEngine(), await createPuppet()];
    const { id } = engine.run(puppet.argv);
    const child = await puppet.next();
    await child.print('one\ntw');
    await printed(engine, id, 'tw');
    const handle = (await open(engine))(id);
    const [lines, chunks] = [handle.lines(), collect(handle.chunks())];
    expect((await lines.next()).value).toBe('one');
    await child.print('o\nthree');
    expect((await lines.next()).value).toBe('two');
    await child.exit();
    expect([await collect(lines), textOf(await chunks)]).toEqual([['three'], 'one\ntwo\nthree']);
    expect(await handle).toMatchObject({ id, status: 'succeeded', stdout: 'one\ntwo\nthree' });
  });

  test('a run that has ended gives its result and its last 1 MB, from the start of a line', async () => {
    const engine = testEngine({ mappings });
    const { id } = await engine.run(['sh', 'seq 400000; echo oops >&2; exit 3']);
    const handle = (await open(engine))(id);
    expect(await handle).toMatchObject({ exitCode: 3, stderr: 'oops', truncated: true, error: { code: 'EXIT_CODE' } });
    const lines = await collect(handle.lines());
    expect(lines.join('\n').length / 2 ** 20).toBeCloseTo(1, 3);
    expect(lines.filter((line, index) => Number(line) !== 400_001 - lines.length + index)).toEqual([]);
  });

  test('a reader that falls behind holds nothing up, gets a marked gap, and goes on', async () => {
    const engine = testEngine({ mappings });
    const run = engine.run(['sh', 'echo first; read a; seq 1000000']);
    const handle = (await open(engine))(run.id);
    const [lines, chunks] = [handle.lines(), handle.chunks()];
    const first = await Promise.all([lines.next(), chunks.next()]);
    await handle.write('\n').unwrap();
    const { stdout } = await run;

    const rest = await collect(lines);
    const gap = rest.findLastIndex((line) => /^… [\d,]+ characters/.test(line));
    expect([first[0].value, gap >= 0, Number(rest[gap + 1]) + rest.length - gap - 2]).toEqual(['first', true, 1e6]);
    const all = [first[1].value, ...(await collect(chunks))];
    expect(all.reduce((sum, { text, skipped = 0 }) => sum + text.length + skipped, 0)).toBe(stdout.length + 1);
  });

  test('a held run can be followed, answered and cancelled', async () => {
    const engine = testEngine({ mappings });
    const { id } = engine.run(['sh', 'read name; echo "hi $name"; exec sleep 1000'], { hold: true });
    const handle = (await open(engine))(id);
    const lines = handle.lines();
    await handle.write('Ada\n').unwrap();
    engine.dispatch(releaseBuffer([id]));
    expect((await lines.next()).value).toBe('hi Ada');
    handle.cancel();
    expect([(await handle).status, (await lines.next()).done]).toEqual(['cancelled', true]);
    expect((await handle.write('too late')).status).toBe('succeeded');
  });

  test('leaving a quiet run ends the reader at once', async () => {
    const engine = testEngine({ mappings });
    const chunks = (await open(engine))(engine.run(['sh', 'cat']).id).chunks();
    const waiting = chunks.next();
    await chunks.return();
    expect((await waiting).done).toBe(true);
  });

  test('what is typed is never recorded', async () => {
    const dir = scratchDirectory();
    const engine = testEngine({ mappings, history: { dir } });
    const handle = (await open(engine))(engine.run(['sh', 'wc -c']).id);
    handle.write('open sesame');
    handle.endInput();
    expect((await handle).stdout.trim()).toBe('11');
    await engine.close();
    const stored = readdirSync(dir).map((name) => readFileSync(join(dir, name), 'utf8'));
    expect(stored.join()).toContain('wc -c');
    expect(JSON.stringify([stored, engine.history.entries(), engine.store.getState()])).not.toContain('sesame');
  });
});

test.each(runners)('the handle from run() answers a prompt on the %s runner', async (_, runner) => {
  const handle = testEngine({ mappings, runner: runner() }).run(['sh', 'printf "Sure? "; read a; echo "got $a"']);
  for await (const { text } of handle.chunks()) if (text.endsWith('? ')) handle.write('y\n');
  expect((await handle).stdout).toBe('Sure? got y');
});

test('misuse names its cause', async () => {
  const engine = testEngine({ mappings });
  expect(() => engine.attach('nope')).toThrow('There is no run nope');
  expect(() => engine.run('true').write('y')).toThrow("Pass `stdin: 'pipe'`");
  const deaf = engine.run(['sh', 'cat'], { hold: true });
  expect(() => deaf.write(1)).toThrow('takes text');
  deaf.write('x'.repeat(17 * 2 ** 20));
  expect(() => deaf.write('x')).toThrow('16 MB of input');
  deaf.endInput();
  expect(() => deaf.write('x')).toThrow('has been ended');
});

test('a run in a restored state gives the tail that its record has', async () => {
  const first = testEngine();
  const { id } = await first.run('echo kept');
  const { attach } = testStore({}, { preloadedState: first.store.getState() });
  expect(await attach(id)).toMatchObject({ stdout: 'kept', truncated: false });
});
