import { randomUUID } from 'node:crypto';
import { EventEmitter, once } from 'node:events';

/** A job with a stage for each argv. `options.stage` goes into every stage. */
export function jobFor(commands, { stage, ...options } = {}) {
  const id = randomUUID();
  const env = { ...process.env, CMDUX_RUN_ID: id };
  return {
    id,
    stages: (Array.isArray(commands[0]) ? commands : [commands]).map((argv) => ({
      argv,
      cwd: process.cwd(),
      env,
      ...stage,
    })),
    stdin: 'ignore',
    stdout: 'pipe',
    stderr: 'pipe',
    interactive: false,
    detached: false,
    ipc: false,
    killSignal: 'SIGTERM',
    forceKillAfterDelay: 5000,
    ...options,
  };
}

/** Starts a job and records its events. Unless `consume` is false, it consumes output as it comes. */
export function startJob(runner, commands, { consume = true, ...options } = {}) {
  const events = [];
  const changes = new EventEmitter();
  // An event that came before `start` had returned would find `control` unset, and throw.
  const control = runner.start(jobFor(commands, options), (event) => {
    if (!control || events.at(-1)?.type === 'ended') throw new Error(`A ${event.type} event came out of turn.`);
    if (event.type === 'waiting' && events.length === 0) return;
    events.push(event);
    if (event.type === 'output' && consume) control({ type: 'consumed', bytes: event.bytes.length });
    changes.emit('event');
  });

  const all = (type) => events.filter((event) => event.type === type);
  const chunks = (stream) => all('output').flatMap((event) => (event.stream === stream ? [event.bytes] : []));
  const text = (stream) => Buffer.concat(chunks(stream)).toString();

  async function until(check) {
    while (!check()) {
      if (events.at(-1)?.type === 'ended') throw new Error(`The job ended first: ${JSON.stringify(events.at(-1))}`);
      await once(changes, 'event');
    }
    return check();
  }

  return {
    control,
    events,
    all,
    text,
    until,
    size: () => chunks('stdout').reduce((sum, { length }) => sum + length, 0),
    stop: (force = false) => control({ type: 'stop', force }),
    started: () => until(() => all('started')[0]),
    ended: until(() => events.at(-1)?.type === 'ended').then(() => ({
      ...events.at(-1),
      stdout: text('stdout'),
      stderr: text('stderr'),
    })),
  };
}

export const sh = (source) => ['sh', '-c', source];
export const node = (source) => [process.execPath, '--input-type=module', '-e', source];
export const exited = (exitCode) => ({ exitCode, signal: null });
export const killed = (signal) => ({ exitCode: null, signal });
