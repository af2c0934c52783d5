import { spawnSync } from 'node:child_process';
import { existsSync, readdirSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { build } from 'esbuild';
import { describe, expect, onTestFinished, test } from 'vitest';
import { helperRunner } from '../../../middleware/runner/helper/helper-runner.js';
import { launchNode } from '../../../middleware/runner/helper/launch.js';
import { built } from '../../rig/engine.js';
import { isAlive, scratchDirectory, startHost } from '../../rig/processes.js';
import { createPuppet } from '../../rig/puppet.js';
import { launchOverPort } from './fixtures/port-launch.js';
import { exited, jobFor, node, sh, startJob } from './jobs.js';
import { helperFile, startRunnerHost } from './runners.js';

function createRunner(options) {
  const runner = helperRunner({ file: helperFile, ...options });
  onTestFinished(() => runner.close());
  const start = (commands, options) => startJob(runner, commands, options);
  return { runner, start, helperPid: async () => Number((await start(sh('echo $PPID')).ended).stdout) };
}

describe('the helper', () => {
  test('starts on demand, serves many jobs, leads a session and goes on close', async () => {
    let launches = 0;
    const { runner, helperPid } = createRunner({ launch: (file) => (launches++, launchNode(file)) });
    expect(launches).toBe(0);
    const pid = await helperPid();
    expect([await helperPid(), launches]).toEqual([pid, 1]);
    expect(Number(spawnSync('ps', ['-o', 'pgid=', '-p', `${pid}`]).stdout)).toBe(pid);
    await runner.close();
    expect(isAlive(pid)).toBe(false);
  });

  test('has company only when busy, up to the limit', async () => {
    const { helperPid } = createRunner({ helpers: 3 });
    expect(new Set(await Promise.all(Array.from({ length: 6 }, helperPid))).size).toBe(3);
  });

  test('takes jobs while a second one loads, which then shares them', async () => {
    const { start, helperPid } = createRunner();
    const first = await helperPid();
    const busy = start(['sleep', '600']);
    expect(await helperPid()).toBe(first);
    await expect.poll(helperPid).not.toBe(first);
    busy.stop();
    await busy.ended;
  });

  test('takes every job when a second one cannot be launched', async () => {
    const launchers = [launchNode];
    const { helperPid } = createRunner({ launch: (file) => launchers.pop()(file) });
    const [first, second] = await Promise.all([helperPid(), helperPid()]);
    expect([first > 1, second]).toEqual([true, first]);
  });

  test.each([0, 1.5, 65, '2'])('count cannot be %j', (helpers) => {
    expect(() => helperRunner({ helpers })).toThrow(/helpers must be a whole number from 1 to 64/);
  });

  test("does not take the host's flags for itself, nor pass its own environment on", async () => {
    const NODE_OPTIONS = '--inspect-port 0 --no-warnings --inspect-publish-uid=http';
    const host = startRunnerHost('helperRunner', { nodeFlags: ['--expose-gc'], env: { ...process.env, NODE_OPTIONS } });
    const helper = await host.ask('run', sh('cat /proc/$PPID/cmdline /proc/$PPID/environ'));
    expect(helper.stdout).not.toMatch(/--inspect|--expose-gc/);
    expect(helper.stdout).toMatch(/NODE_OPTIONS= *--no-warnings *\0/);
    expect(helper.stdout).toContain('ELECTRON_RUN_AS_NODE=1');
    expect((await host.ask('run', sh('echo "$ELECTRON_RUN_AS_NODE$NODE_OPTIONS"'))).stdout).toBe(`${NODE_OPTIONS}\n`);
  });

  test.each([
    [{ interactive: true }, '`interactive`'],
    [{ stdin: 'inherit' }, "`stdin: 'inherit'`"],
    [{ stdout: 'inherit' }, "stdout: ['pipe', 'inherit']"],
    [{ stderr: 'inherit' }, "`stderr: 'inherit'`"],
  ])('refuses %j by name', async (options, words) => {
    const { error } = await createRunner().start(['true'], options).ended;
    expect(error).toEqual({ code: 'BAD_INPUT', message: expect.stringContaining(words) });
  });

  test('works over a parent port', async () => {
    const { start } = createRunner({ launch: launchOverPort });
    const echo = node(`process.stdin.pipe(process.stdout); process.once('message', (value) => process.send(value))`);
    const job = start(echo, { stdin: 'pipe', ipc: true });
    job.control({ type: 'write', bytes: Buffer.from('bytes') });
    job.control({ type: 'endInput' });
    job.control({ type: 'message', value: Buffer.from('value') });
    expect(await job.ended).toMatchObject({ exits: [exited(0)], stdout: 'bytes' });
    expect(job.all('message')).toStrictEqual([{ type: 'message', value: Buffer.from('value') }]);
  });
});

describe('when the helper dies', () => {
  test.each(['SIGKILL', 'SIGTERM'])('of %s, its trees die, then its jobs are lost', async (signal) => {
    const { start, helperPid } = createRunner({ helpers: 1 });
    const puppet = await createPuppet();
    const detachedJob = start(puppet.argv, { detached: true, stdout: 'ignore', stderr: 'ignore' });
    const detached = await puppet.next();
    const job = start(puppet.argv, { stdin: 'pipe', stage: { env: {} } });
    const child = await puppet.next();
    await job.started();
    await child.spawn(puppet.argv, { detached: true });
    const stubborn = await puppet.next();
    await stubborn.ignore('SIGTERM');
    job.control({ type: 'write', bytes: new Uint8Array(4 * 1024 * 1024) });

    process.kill(child.parentPid, signal);
    expect((await job.ended).error).toEqual({ code: 'RUNNER_LOST', message: expect.stringContaining(signal) });
    expect([child.pid, stubborn.pid].filter(isAlive)).toEqual([]);
    expect(job.all('written')).toEqual([{ type: 'written', open: false }]);
    expect((await detachedJob.ended).error.code).toBe('RUNNER_LOST');
    await detached.ping();
    expect(await helperPid()).toSatisfy((pid) => pid > 1 && pid !== child.parentPid);
  });

  test('before it has reported a pid, the child is found by its run id', async () => {
    const { start } = createRunner({ launch: (file) => ({ ...launchNode(file), onMessage() {} }) });
    const puppet = await createPuppet();
    createRunner().start(puppet.argv);
    const bystander = await puppet.next();
    const job = start(puppet.argv);
    const child = await puppet.next();

    process.kill(child.parentPid, 'SIGKILL');
    expect((await job.ended).error.code).toBe('RUNNER_LOST');
    expect(isAlive(child.pid)).toBe(false);
    await bystander.ping();
  });

  test('a stranger that has the pid of a finished stage is spared', async () => {
    const puppet = await createPuppet();
    createRunner().start(puppet.argv);
    const stranger = await puppet.next();
    let finished;
    // The system cannot be made to reuse a pid, so the host is told that the first stage had the stranger's.
    const swap = (report) => {
      if (report.event?.type === 'started') finished = report.event.pids.splice(0, 1, stranger.pid)[0];
      return report.reaped && report.reaped === finished ? { ...report, reaped: stranger.pid } : report;
    };
    const launch = (file) => {
      const helper = launchNode(file);
      return { ...helper, onMessage: (listener) => helper.onMessage((reports) => listener(reports.map(swap))) };
    };
    const job = createRunner({ launch }).start([['true'], puppet.argv]);
    const child = await puppet.next();
    await job.started();
    await expect.poll(() => existsSync(`/proc/${finished}`) || isAlive(finished)).toBe(false);
    await child.print('after');
    await job.until(() => job.text('stdout'));

    process.kill(child.parentPid, 'SIGKILL');
    expect((await job.ended).error.code).toBe('RUNNER_LOST');
    expect([child.pid, stranger.pid].map(isAlive)).toEqual([false, true]);
  });

  test('as it loads, the error has its last words', async () => {
    const file = join(scratchDirectory(), 'helper.mjs');
    writeFileSync(file, `import 'a-missing-package';`);
    const { error } = await createRunner({ file }).start(['true']).ended;
    expect(error).toEqual({ code: 'RUNNER_LOST', message: expect.stringContaining('a-missing-package') });
  });

  test('because its channel throws, the error says so', async () => {
    const send = () => {
      throw new Error('The port is shut.');
    };
    const { error } = await createRunner({ launch: (file) => ({ ...launchNode(file), send }) }).start(['true']).ended;
    expect(error).toEqual({ code: 'RUNNER_LOST', message: expect.stringContaining('The port is shut.') });
  });
});

describe('bundling', () => {
  test('a missing file says what to do', async () => {
    const { error } = await createRunner({ file: '/no/helper.js' }).start(['true']).ended;
    expect(error).toEqual({ code: 'SPAWN_FAILED', message: expect.stringMatching(/\/no\/helper.js.*cmdux\/helper/) });
  });

  test.each(['cjs', 'esm'])(
    'a bundle in %s carries the helper, takes no stranger for it, and leaves no file',
    async (format) => {
      const [outdir, temporary] = [scratchDirectory(), scratchDirectory()];
      const contents = `import { helperRunner } from ${JSON.stringify(built('index.js'))};
      helperRunner().start(${JSON.stringify(jobFor(['true'], { stage: { env: {} } }))}, (event) => {
        if (event.type === 'ended') console.log(JSON.stringify(event));
      });`;
      const outfile = join(outdir, format === 'cjs' ? 'app.cjs' : 'app.mjs');
      const banner = {
        js:
          format === 'esm' ? `const require = process.getBuiltinModule('module').createRequire(import.meta.url);` : '',
      };
      await build({
        stdin: { contents, resolveDir: outdir },
        outfile,
        bundle: true,
        platform: 'node',
        format,
        banner,
        external: ['./jiti.cjs'],
      });
      writeFileSync(join(outdir, 'helper.js'), 'process.exit(1);');

      const host = startHost([process.execPath, outfile], { env: { ...process.env, TMPDIR: temporary } });
      expect(JSON.parse(await host.nextLine())).toEqual({ type: 'ended', exits: [exited(0)] });
      expect([(await host.exited).stderr, readdirSync(temporary)]).toEqual(['', []]);
    },
  );

  test('the entry refuses to be run by hand', async () => {
    const { exitCode, stderr } = await startHost([process.execPath, helperFile]).exited;
    expect([exitCode, stderr]).toEqual([1, expect.stringContaining('Pass its path to helperRunner')]);
  });
});
