import { constants } from 'node:os';
import { internalsOf } from '../../../middleware/engine/internals.js';
import type { TaskList } from '../../../middleware/tasks/definition.js';
import type { RendererName } from '../../../reducers/tasks/definition.js';
import type { Config } from '../../config/read-config.js';
import { renderersOn } from '../../renderers/renderers.js';
import { ignoreOutputErrors } from '../../renderers/terminal.js';
import { plainLines } from '../../renderers/text.js';
import { settleHold } from '../approve.js';
import { startEngine, type EngineFlags } from '../engine.js';
import { warn } from '../exit.js';
import { completeRequest, type RequestFlags } from '../history/complete-request.js';
import { watchHolds } from '../holds.js';
import { print } from '../print.js';

export interface RunListFlags extends EngineFlags, RequestFlags {
  renderer?: RendererName;
  json?: boolean;
}

const STOPPING = ['SIGINT', 'SIGTERM', 'SIGHUP'] as const;
type Stopping = (typeof STOPPING)[number];
/**
 * `npm run` forwards the Ctrl-C that the terminal also sent us. A second signal within this time counts as the same
 * one.
 */
const DUPLICATE_SIGNAL_MS = 100;
/** How long a closed terminal may take to send its SIGHUPs: one from the shell, and one as the shell exits. */
const HANG_UP_MS = 250;

/** `directory` is where the functions of a code config expect to be. */
export async function runList(
  { list, args }: { list: string | TaskList; args: string[] },
  config: Config,
  directory: string | undefined,
  flags: RunListFlags,
): Promise<void> {
  const { yes, renderer = 'default', json } = flags;
  const engine = startEngine(config, flags);
  const revise = completeRequest(flags);
  if (directory) process.chdir(directory);
  let stopped: { signal: Stopping; at: number } | undefined;
  const stop = (signal: Stopping): void => {
    if (!stopped) {
      stopped = { signal, at: performance.now() };
      warn('Cancelling. Rollback and clean-up will finish; press Ctrl-C again to kill them.');
      if (signal === 'SIGHUP') waitForHangUpSignals();
      handle.cancel();
    } else if (signal !== 'SIGHUP' && (!process.stdin.isTTY || performance.now() - stopped.at > DUPLICATE_SIGNAL_MS)) {
      void engine.close({ force: true });
    }
  };

  const lastHold = watchHolds(engine, (hold) => settleHold(engine, hold, { yes, interrupt: stop }));
  const shown = renderer === 'silent' ? renderer : renderersOn(json ? 'stderr' : 'stdout')[renderer];
  for (const signal of STOPPING) process.on(signal, stop);
  ignoreOutputErrors();
  const handle = internalsOf(engine).submitTasks(list, { args, renderer: shown }, { revise });
  const report = await handle;
  await engine.close();
  await lastHold();
  for (const signal of STOPPING) process.off(signal, stop);

  if (json) printReport(report);
  else if (report.error && shown === 'silent') warn(plainLines(report.error.message).join('\n'));
  process.exitCode = stopped ? 128 + constants.signals[stopped.signal] : Number(report.status !== 'succeeded');
}

/**
 * A command is in our process group for a moment as it starts, and a SIGHUP would kill it there. The wait blocks, so
 * that no task starts during it.
 */
function waitForHangUpSignals(): void {
  Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, HANG_UP_MS);
}

/** The functions of a code config can put anything in the context. */
function printReport(report: object): void {
  try {
    print({ json: true }, report, []);
  } catch {
    warn('The context cannot be written as JSON, and is left out.');
    print({ json: true }, { ...report, context: undefined }, []);
  }
}
