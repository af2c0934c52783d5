import { badInput, messageOf, type Failure } from '../../../common/errors.js';
import { environmentOf } from '../environment.js';
import { refuseJob, withRunnerGuarantees } from '../guarantees.js';
import { explainLimit } from '../local/explain-failure.js';
import type { Job, Runner } from '../runner.js';
import { findAppFiles } from '../terminal/node-pty.js';
import type { HelperProcess } from './helper-process.js';
import { findHelperScript, type HelperScript } from './helper-script.js';
import { Helper } from './helper.js';
import { killOrphans } from './kill-orphans.js';
import { launchByDefault } from './launch.js';
import { relaySuspend } from './relay-suspend.js';

const MAX_HELPERS = 64;
/** How long a helper that has jobs may be silent, and how long while someone waits for one of them to stop. */
const MAX_SILENCE_MS = 30_000;
const MAX_URGENT_SILENCE_MS = 4000;

/** Options of {@link helperRunner}. */
export interface HelperRunnerOptions {
  /** The most helper processes. Another starts only when all are busy. The default is 2. */
  helpers?: number;
  /** The path of the helper's script, for an app that ships `cmdux/helper` as a file of its own. */
  file?: string;
  /** Starts the script. The default is this process's own executable, or in Electron a `utilityProcess`. */
  launch?: (file: string) => HelperProcess;
}

/**
 * Spawns commands from a small helper process. A spawn blocks its caller for longer as the caller grows, so this keeps
 * a large host responsive. The helper also kills its commands when the host is killed outright.
 *
 * @example
 * const engine = createEngine({ runner: helperRunner() });
 */
export function helperRunner({ helpers = 2, file, launch = launchByDefault }: HelperRunnerOptions = {}): Runner {
  if (!Number.isInteger(helpers) || helpers < 1 || helpers > MAX_HELPERS) {
    const message = `helpers must be a whole number from 1 to ${MAX_HELPERS}, not ${String(helpers)}.`;
    throw badInput(message);
  }
  let pool: Helper[] = [];

  function pickHelper(): Helper {
    pool = pool.filter((helper) => helper.usable);
    if (pool.length < helpers && pool.every((helper) => helper.load > 0)) addHelper();
    // A busy helper starts a job long before one that is still loading.
    return pool.sort((a, b) => Number(b.ready) - Number(a.ready) || a.load - b.load)[0]!;
  }

  function addHelper(): void {
    try {
      pool.push(launchHelper(findHelperScript(file), launch));
    } catch (error) {
      if (pool.length === 0) throw error;
    }
  }

  return {
    start: withRunnerGuarantees((job, emit) => {
      const refusal = checkJobCrosses(job);
      if (refusal) return refuseJob(refusal, emit);
      try {
        return pickHelper().start(withHostEnvironment(job), emit);
      } catch (error) {
        return refuseJob(explainLaunchFailure(error), emit);
      }
    }),
    async close() {
      await Promise.all(pool.filter((helper) => helper.load === 0).map((helper) => helper.close()));
    },
  };
}

function launchHelper({ file, release }: HelperScript, launch: (file: string) => HelperProcess): Helper {
  try {
    return new Helper(launch(file), {
      hello: { type: 'hello', hostPid: process.pid, appFiles: findAppFiles() },
      maxSilence: (isUrgent) => (isUrgent ? MAX_URGENT_SILENCE_MS : MAX_SILENCE_MS),
      onLoaded: release,
      killOrphans,
      relaySuspend,
      explainLoss: (reason) => `The helper process ended (${reason}). The next run starts a new one.`,
    });
  } catch (thrown) {
    release();
    throw thrown;
  }
}

/** A helper has the environment that it was launched with, and the host's may have changed since. */
function withHostEnvironment(job: Job): Job {
  return { ...job, stages: job.stages.map((stage) => ({ ...stage, env: environmentOf(stage), extendEnv: false })) };
}

function checkJobCrosses(job: Job): Failure | undefined {
  const stream = (['stdin', 'stdout', 'stderr'] as const).find((name) => job[name] === 'inherit');
  if (!job.interactive && !stream) return undefined;
  const option = job.interactive ? 'interactive' : `${stream}: 'inherit'`;
  const relayed = job.interactive || stream === 'stdin' ? 'stdout' : stream;
  return {
    code: 'BAD_INPUT',
    message:
      `\`${option}\` cannot cross to the helper runner, which has no terminal. ` +
      `Use localRunner(), or \`${relayed}: ['pipe', 'inherit']\` to show the output.`,
  };
}

function explainLaunchFailure(error: unknown): Failure {
  const problem = 'Cannot start the helper process';
  return explainLimit(error, problem) ?? { code: 'SPAWN_FAILED', message: `${problem}: ${messageOf(error)}` };
}
