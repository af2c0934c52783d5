import { mkdirSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { describe, expect, onTestFinished, test, vi } from 'vitest';
import { node, runners, testEngine } from '../../rig/engine.js';
import { scratchDirectory } from '../../rig/processes.js';

describe.each(runners)('on the %s runner', (name, makeRunner) => {
  const start = (options) => testEngine({ runner: makeRunner(), ...options });
  const stdoutOf = async (handle) => (await handle.unwrap()).stdout;

  test('options layer as engine, mapping, run, then typed variables', async () => {
    const { run } = start({
      defaults: { env: { A: 'engine', B: 'engine', C: 'engine', D: 'engine' } },
      mappings: { command: 'printenv A B C D', alias: 'p', run: { env: { B: 'mapping', C: 'mapping' }, lines: true } },
    });
    const stdout = await stdoutOf(run('D=typed p', { env: { C: 'run', D: 'run' } }));
    expect(stdout).toEqual(['engine', 'mapping', 'run', 'typed']);
  });

  test("in a pipeline, a mapping's directory is for its own stage", async () => {
    const cwd = scratchDirectory();
    const { run } = start({ mappings: { command: 'pwd', alias: 'there', run: { cwd } } });
    expect(await stdoutOf(run('there | sh -c "cat; pwd"'))).toBe(`${cwd}\n${process.cwd()}`);
  });

  test("uses the host's directory and environment as of each run", async () => {
    const [{ run }, before, cwd] = [start(), process.cwd(), scratchDirectory()];
    await run('true');
    onTestFinished(() => void (process.chdir(before), vi.unstubAllEnvs()));
    process.chdir(cwd);
    vi.stubEnv('LATE', 'late').stubEnv('GONE', 'here').stubEnv('ELECTRON_RUN_AS_NODE', '1');
    const shown = run('sh -c "echo $PWD $LATE $GONE $ELECTRON_RUN_AS_NODE"', { env: { GONE: null } });
    expect(await stdoutOf(shown)).toBe(`${cwd} late`);
    expect(await stdoutOf(run('env', { extendEnv: false, env: { ONLY: '1' } }))).toBe('ONLY=1');
  });

  test('preferLocal finds a shebang script above the directory, or above localDir', async () => {
    const [{ run }, root] = [start(), scratchDirectory()];
    mkdirSync(join(root, 'node_modules/.bin'), { recursive: true });
    writeFileSync(join(root, 'node_modules/.bin/tool'), '#!/bin/sh\necho local\n', { mode: 0o755 });
    expect(await stdoutOf(run('tool', { cwd: pathToFileURL(root), preferLocal: true }))).toBe('local');
    expect(await stdoutOf(run('tool', { localDir: root, preferLocal: true }))).toBe('local');
    expect((await run('tool', { cwd: root })).error.code).toBe('NOT_FOUND');
  });

  test('shell takes a string as it stands, but never words', async () => {
    const { run } = start({ mappings: { command: 'false', alias: 'echo' } });
    expect(await stdoutOf(run('echo $((6 * 7)) && echo b', { shell: true }))).toBe('42\nb');
    expect(await stdoutOf(run('echo ${BASH_VERSION:+bash}', { shell: 'bash' }))).toBe('bash');
    expect(await stdoutOf(run(['printf', '$(id);'], { shell: true }))).toBe('$(id);');
  });

  test("a mapping's okExitCodes excuse only its own stage, and a writer that nobody reads any more is no failure", async () => {
    const { run } = start({ mappings: { command: 'grep', alias: 'gr', run: { okExitCodes: [1] } } });
    expect([(await run('true | gr x')).status, (await run('false | gr x')).status]).toEqual(['succeeded', 'failed']);
    expect(
      (
        await run(
          `node -e "for (;;) try { fs.writeSync(1, 'y\\n') } catch (e) { if (e.code != 'EAGAIN') throw e }" | head -1`,
        )
      ).status,
    ).toBe('succeeded');
  });

  test('argv0 and okExitCodes', async () => {
    const { run } = start();
    expect(await stdoutOf(run(node('console.log(process.argv0)'), { argv0: 'renamed' }))).toBe('renamed');
    expect(await run('false', { okExitCodes: [1] })).toMatchObject({ status: 'succeeded', exitCode: 1 });
  });

  test.runIf(process.getuid?.() === 0)('uid and gid', async () => {
    expect(await stdoutOf(start().run('id', { uid: 4321, gid: 8765, cwd: '/' }))).toMatch(/uid=4321 gid=8765/);
  });

  test.runIf(name === 'helper')('refuses by name what cannot cross', async () => {
    expect((await start().run('true', { interactive: true })).error.message).toContain('`interactive`');
  });
});
