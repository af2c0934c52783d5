import { closeSync, fstatSync, openSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { expect, onTestFinished, test } from 'vitest';
import { hostProgram, node, testEngine } from '../../rig/engine.js';
import { scratchDirectory, startHost } from '../../rig/processes.js';

test('getOneMessage takes a filter, and leaves other messages for other callers', async () => {
  const child = testEngine().run(node('for (const number of [1, 2, 3, 4]) process.send(number)'), { ipc: true });
  const faulty = expect(child.getOneMessage({ filter: () => JSON.parse('{') })).rejects.toThrow(SyntaxError);
  const wanted = [3, 2].map((number) => child.getOneMessage({ filter: (message) => message === number }));
  expect(await Promise.all(wanted)).toEqual([3, 2]);
  await child;
  expect([await child.getOneMessage({ filter: (message) => message > 1 }), await child.getOneMessage()]).toEqual([
    4, 1,
  ]);
  await expect(child.getOneMessage()).rejects.toThrow('without another message');
  await expect(child.getOneMessage({ filter: 2 })).rejects.toMatchObject({ code: 'BAD_INPUT' });
  await faulty;
});

test('words, paths and variables may be URLs and numbers', async () => {
  const { run } = testEngine();
  const file = join(scratchDirectory(), 'a b.txt');
  const results = await Promise.all([
    run([pathToFileURL('/bin/echo'), 1.5, pathToFileURL(file), new URL('https://example.com/a')]),
    run(pathToFileURL('/bin/pwd'), { cwd: '/' }),
    run('echo $PORT', { shell: pathToFileURL('/bin/sh'), env: { PORT: 80 }, stdout: { file: pathToFileURL(file) } }),
    run(['script'], { node: true, nodePath: pathToFileURL('/bin/echo') }),
    run(['echo', NaN]),
  ]);
  expect(results.map(({ stdout, error }) => error?.code ?? stdout)).toEqual([
    `1.5 ${file} https://example.com/a`,
    '/',
    '80',
    'script',
    'BAD_INPUT',
  ]);
  expect(readFileSync(file, 'utf8')).toBe('80\n');
});

test('a file descriptor is a source or a target, and stays open', async () => {
  const { run } = testEngine();
  const file = join(scratchDirectory(), 'log');
  const [writing, reading] = [openSync(file, 'w'), openSync(file, 'r')];
  onTestFinished(() => [writing, reading].forEach((fd) => closeSync(fd)));
  for (const word of ['a', 'b']) await run(['echo', word], { stdout: writing }).unwrap();
  expect((await run('cat', { stdin: reading })).stdout).toBe('a\nb');
  expect(fstatSync(reading).size).toBe(4);
  expect((await run('true', { stdout: 100_000 })).error.message).toBe(
    'options.stdout is 100000, which is not a file descriptor that it can use.',
  );
});

test("1 and 2 are the host's own streams", async () => {
  const host = startHost(
    hostProgram(`createEngine().run(['sh', '-c', 'echo out; echo err >&2'], { stdout: 2, stderr: 1 })`),
  );
  expect([await host.nextLine(), (await host.exited).stderr]).toEqual(['err', 'out\n']);
});
