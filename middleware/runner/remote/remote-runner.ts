import { resolve } from 'node:path';
import { toFailure, type Failure } from '../../../common/errors.js';
import { parseOrThrow } from '../../../common/validation/check.js';
import { withRemovalsAsNull } from '../far-stage.js';
import { refuseJob, withRunnerGuarantees, type Control, type Emit } from '../guarantees.js';
import type { Helper } from '../helper/helper.js';
import type { Job, JobControl, Runner } from '../runner.js';
import { Connector } from './connector.js';
import { DEFAULT_REMOTE_SETTINGS, remoteOptionsSchema, type RemoteRunnerOptions } from './options.js';

const STOPPED: Failure = { code: 'CANCELLED', message: 'The run was stopped before the connection was made.' };

/**
 * Runs commands on another machine, or in a container, through a command that carries stdin and stdout. The far side
 * needs only Node. The first run connects, and that one connection serves the rest.
 *
 * @example
 * const engine = createEngine({ runners: { box: remoteRunner({ via: ['ssh', 'build-box'] }) } });
 * await engine.run('make test', { on: 'box', cwd: '/srv/app' });
 */
export function remoteRunner(options: RemoteRunnerOptions): Runner {
  const given = parseOrThrow(remoteOptionsSchema, options, 'options');
  const connector = new Connector({
    via: given.via,
    cwd: given.cwd && resolve(given.cwd),
    nodePath: given.nodePath ?? DEFAULT_REMOTE_SETTINGS.nodePath,
    connectTimeout: given.connectTimeout ?? DEFAULT_REMOTE_SETTINGS.connectTimeout,
    silenceTimeout: given.silenceTimeout ?? DEFAULT_REMOTE_SETTINGS.silenceTimeout,
  });
  return {
    remote: true,
    start: withRunnerGuarantees((job, emit) => {
      const refusal = checkJobCrosses(job);
      return refusal ? refuseJob(refusal, emit) : startWhenConnected(connector, withRemovalsAsNull(job), emit);
    }),
    hasProgram: (program, stage) =>
      new Promise((found, fail) => {
        connector.use((helper) => void helper.hasProgram(program, stage).then(found, fail), fail);
      }),
    close: () => connector.closeIdle(),
  };
}

/** A job that is stopped while the connection is being made is never sent. */
function startWhenConnected(connector: Connector, job: Job, emit: Emit): Control {
  const early: JobControl[] = [];
  let control: Control = (request) => {
    if (request.type !== 'stop' && request.type !== 'abandon') return void early.push(request);
    withdraw();
    control = refuseJob(STOPPED, emit);
  };
  const send = (helper: Helper): void => {
    control = helper.start(job, emit);
    for (const request of early.splice(0)) control(request);
  };
  const withdraw = connector.use(send, (thrown) => (control = refuseJob(toFailure(thrown, 'SPAWN_FAILED'), emit)));
  return (request) => control(request);
}

/** The engine sends no such job, but a runner that wraps this one may have hidden that it is `remote`. */
function checkJobCrosses(job: Job): Failure | undefined {
  const stream = (['stdin', 'stdout', 'stderr'] as const).find((name) => job[name] === 'inherit');
  if (!job.interactive && !stream) return undefined;
  const option = job.interactive ? 'interactive' : `${stream}: 'inherit'`;
  return { code: 'BAD_INPUT', message: `\`${option}\` cannot cross to a remote runner.` };
}
