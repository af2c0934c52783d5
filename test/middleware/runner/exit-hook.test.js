import { createRequire } from 'node:module';
import { pathToFileURL } from 'node:url';
import { describe, expect, test } from 'vitest';
import { built } from '../../rig/engine.js';
import { startHost } from '../../rig/processes.js';
import { createPuppet } from '../../rig/puppet.js';

const require = createRequire(import.meta.url);
/** The copy that execa brings, as any other package might. */
const signalExit = createRequire(require.resolve('execa')).resolve('signal-exit');
const LOAD_SIGNAL_EXIT = `(await import('${pathToFileURL(signalExit)}')).onExit(() => console.log('signal-exit'));`;
const AS_MAIN = `process.versions.electron = '45.0.0'; process.type = 'browser';`;
const LOAD_ELECTRON = `const electron = await import('${new URL('../../rig/electron.js', import.meta.url)}');
  const { default: Module } = await import('node:module');
  const load = Module._load;
  Module._load = (name, ...rest) => (name === 'electron' ? electron : load(name, ...rest));`;

function startScript(script) {
  const start = `import { createEngine, helperRunner, localRunner, selectRuns } from '${pathToFileURL(built('index.js'))}';`;
  return startHost([process.execPath, '--input-type=module', '--eval', `${start}\n${script}`]);
}

describe('in Electron', () => {
  test.each([
    ['browser', 'a utility process'],
    ['renderer', "Cannot start the helper process: Only Electron's main process can start one."],
  ])('the default helper never starts the app again, in the process type %s', async (type, outcome) => {
    const host = startScript(`${AS_MAIN} process.type = '${type}';
      ${LOAD_ELECTRON}
      const { fork } = electron.utilityProcess;
      let launched = 'the app';
      electron.utilityProcess.fork = (...args) => ((launched = 'a utility process'), fork(...args));
      const engine = createEngine({ runner: helperRunner() });
      console.log((await engine.run('true')).error?.message ?? launched);
      await engine.close();`);
    expect(await host.nextLine()).toContain(outcome);
  });

  // Node has native handlers for SIGINT and SIGTERM too, so they stand in for Electron's.
  test.runIf(process.platform === 'linux')('a run leaves the native signal handlers as they were', async () => {
    const host = startScript(`${AS_MAIN}
      const { readFileSync } = await import('node:fs');
      const printCaught = () => console.log(/SigCgt:\\s*(\\w+)/.exec(readFileSync('/proc/self/status', 'utf8'))[1]);
      (await import('node:child_process')).spawn('true').on('close', async () => {
        printCaught();
        const engine = createEngine();
        await engine.run('true');
        await engine.close();
        process.once('beforeExit', printCaught);
      });`);
    const before = await host.nextLine();
    const sigintAndSigterm = (1n << 1n) | (1n << 14n);
    expect(BigInt(`0x${before}`) & sigintAndSigterm).toBe(sigintAndSigterm);
    expect(await host.nextLine()).toBe(before);
  });

  test.each([
    ['the app exits', `${AS_MAIN} process.stdin.on('data', () => process.exit());`, (host) => host.writeLine('')],
    ['a utility process gets SIGTERM', `${AS_MAIN} process.type = 'utility';`, (host) => host.kill('SIGTERM')],
  ])('commands die when %s', async (_, setUp, end) => {
    const puppet = await createPuppet();
    const host = startScript(`${setUp} createEngine().run(${JSON.stringify(puppet.argv)});`);
    const child = await puppet.next();
    end(host);
    await expect(child.died.then(() => 'died')).resolves.toBe('died');
  });
});

describe.each(['localRunner', 'helperRunner'])("with %s, a host's once('SIGTERM') finishes close()", (runner) => {
  const handle = (method) =>
    `process.${method}('SIGTERM', () => engine.close().then(() => (console.log('closed'), process.exit(3))));`;
  const steps = {
    once: handle('once'),
    prependOnce: handle('prependOnceListener'),
    electron: AS_MAIN + LOAD_ELECTRON,
    'signal-exit': LOAD_SIGNAL_EXIT,
    run: `engine.run(['sleep', '600']); await engine.run('true');`,
  };

  test.each([
    'once signal-exit run',
    'once run signal-exit',
    'run once signal-exit',
    'run signal-exit once',
    'signal-exit once run',
    'signal-exit run once',
    'run prependOnce',
    'electron run once signal-exit',
  ])('after %s', async (order) => {
    const script = order.split(' ').map((step) => steps[step]);
    const host = startScript(`const engine = createEngine({ runner: ${runner}() });
      ${script.join('\n')} console.log('ready');`);
    await host.nextLine();
    host.kill('SIGTERM');
    expect([await host.nextLine(), (await host.exited).exitCode]).toEqual(['closed', 3]);
  });
});

test('a signal that nobody handles ends the host and its commands, beside signal-exit and a second hook', async () => {
  const puppet = await createPuppet();
  const hook = `(await import('jiti')).createJiti(import.meta.url).import('./middleware/runner/tree/exit-hook.ts')`;
  const host = startScript(`${LOAD_SIGNAL_EXIT}
    (await ${hook}).hookExit(() => console.log('second hook'));
    createEngine().run(${JSON.stringify(puppet.argv)});`);
  const child = await puppet.next();
  host.kill('SIGTERM');
  expect([await host.nextLine(), await host.nextLine()]).toEqual(['second hook', 'signal-exit']);
  expect((await host.exited).signal).toBe('SIGTERM');
  await child.died;
});

test('a run patches nothing on `process`, and leaves no listener or timer one turn after it settles', async () => {
  const host = startScript(`
    const { emit, reallyExit } = process;
    const listeners = () => process.eventNames().map((name) => [name, process.listenerCount(name)]).join();
    const [engine, before] = [createEngine(), listeners()];
    const stopped = engine.run(['sleep', '600']);
    await engine.run('true');
    const isPatched = process.emit !== emit || process.reallyExit !== reallyExit;
    stopped.cancel();
    await stopped;
    await new Promise((resolve) => setImmediate(() => process.nextTick(resolve)));
    const timers = process.getActiveResourcesInfo().filter((kind) => kind === 'Timeout');
    console.log(JSON.stringify({ isPatched, hasListeners: listeners() !== before, timers }));`);
  expect(JSON.parse(await host.nextLine())).toEqual({ isPatched: false, hasListeners: false, timers: [] });
});

test('a signal that comes between two runs is not lost', async () => {
  const host = startScript(`
    const engine = createEngine();
    const stop = engine.store.subscribe(() => {
      if (selectRuns(engine.store.getState())[0]?.status === 'succeeded') stop(), process.kill(process.pid, 'SIGTERM');
    });
    await engine.run('true');
    await engine.run('sleep 600');`);
  expect((await host.exited).signal).toBe('SIGTERM');
});
