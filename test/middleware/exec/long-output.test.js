import { PassThrough } from 'node:stream';
import { afterEach, describe, expect, test, vi } from 'vitest';
import { openHistory, selectRun } from '../../../src/index.js';
import { project } from '../../rig/cli.js';
import { testEngine, until } from '../../rig/engine.js';
import { scratchDirectory } from '../../rig/processes.js';
import { createPuppet } from '../../rig/puppet.js';

const FLOOD_THEN_REPORT =
  'yes $(printf %0999d 0 | tr 0 x) | head -c 30000000; seq -f error-%g 400 >&2; seq -f %099g 10000; exit 1';
const numbers = (count, show) => Array.from({ length: count }, (_, index) => `${show(index + 1)}\n`).join('');
const REPORT = numbers(400, (number) => `error-${number}`);
const LAST_MEGABYTE = numbers(10_000, (number) => String(number).padStart(99, '0'));

test('after a flood, the end of each stream reaches the state and the recording', async () => {
  const dir = scratchDirectory();
  const { run, store, close } = testEngine({ history: { dir } });
  const { id } = await run(['sh', '-c', FLOOD_THEN_REPORT]);
  await close();
  const { stdout, stderr, skipped } = (await openHistory(dir)).output(id);
  expect([stderr, selectRun(store.getState(), id).stderr]).toEqual([REPORT, REPORT]);
  expect([stdout.endsWith(LAST_MEGABYTE), stdout.length + skipped]).toEqual([true, 30_000_000 + LAST_MEGABYTE.length]);
});

test('and the renderer', async () => {
  const { cmdux } = project({
    'cmdux.json': { tasks: { build: [{ title: 'B', run: ['sh', '-c', FLOOD_THEN_REPORT] }] } },
  });
  const { stdout } = await cmdux(['tasks', 'build', '--no-history']);
  expect(new Set(stdout.match(/^\[B\] error-\d+$/gm)).size).toBe(400);
  expect(new Set(stdout.match(/^\[B\] \d{99}$/gm)).size).toBe(10_000);
});

describe('idleTimeout', () => {
  afterEach(() => vi.useRealTimers());

  async function start(options) {
    const [engine, puppet] = [testEngine(), await createPuppet()];
    vi.useFakeTimers({ toFake: ['setTimeout', 'clearTimeout'] });
    const handle = engine.run(puppet.argv, { idleTimeout: 1000, ...options });
    const child = await puppet.next();
    const print = async (text, stream) => {
      await child.print(text, stream);
      await until(engine.store, (state) => selectRun(state, handle.id).output.endsWith(text));
    };
    return { handle, child, print };
  }

  test('counts from the latest output on either stream', async () => {
    const { handle, child, print } = await start();
    for (const stream of ['stdout', 'stderr', 'stdout']) {
      vi.advanceTimersByTime(999);
      await print(stream, stream);
    }
    await child.ping();
    vi.advanceTimersByTime(1000);
    expect((await handle).error).toEqual({
      code: 'TIMEOUT',
      message: expect.stringContaining('printed nothing for 1000 ms'),
    });
  });

  test('does not count the time that a slow reader takes', async () => {
    const stdout = new PassThrough({ highWaterMark: 1 });
    const { handle, child, print } = await start({ stdout });
    await print('first');
    await print('second');
    vi.advanceTimersByTime(60_000);
    stdout.resume();
    await child.exit();
    expect((await handle).status).toBe('succeeded');
  });

  test('ends a command that never prints, and is refused where output cannot be seen', async () => {
    const { run } = testEngine();
    expect(await run('sleep 600', { idleTimeout: 10, retry: 1 })).toMatchObject({
      error: { code: 'TIMEOUT' },
      attempts: 2,
    });
    expect((await run('true', { idleTimeout: 10, stdout: 'ignore' })).error.message).toContain('has to see stdout');
  });
});
