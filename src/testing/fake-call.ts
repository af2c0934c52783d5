import type { Job, JobStage } from '../../middleware/runner/runner.js';
import { formatStages } from '../../reducers/mapper/quote.js';
import type { TerminalSize } from '../../reducers/options/terminal.js';
import type { OutputStream } from '../../reducers/runs/run.js';

/** The part of a call that is one program of a pipeline. */
interface FakeStage {
  argv: string[];
  cwd: string;
  /** The variables that the run set, without the inherited ones. */
  env: JobStage['env'];
}

/**
 * One attempt at a faked command. `argv`, `cwd` and `env` are those of its first stage.
 *
 * @example
 * const server = await runner.nextCall('npm start');
 * await server.print('Listening\n');
 * server.exit(1);
 */
export interface FakeCall extends FakeStage {
  /** The run's id. */
  id: string;
  /** The resolved command line, without `NAME=value` words. */
  command: string;
  stages: FakeStage[];
  /** What has been written to its stdin, as UTF-8. */
  input: string;
  /** With `pty`: the size of its terminal, which follows `resize`. */
  pty?: TerminalSize;
  /** The signals that it was sent, by `kill`, a cancel or a timeout. The first ends it. */
  signals: (string | number)[];
  /** The messages that it was sent, under `ipc`. */
  messages: unknown[];
  /** Resolves when the text is in the store. */
  print(data: string | Uint8Array, stream?: OutputStream): Promise<void>;
  /** Sends a message to the app, under `ipc`. */
  sendMessage(message: unknown): void;
  /** Ends it with an exit code, or by a signal such as `'SIGSEGV'`. */
  exit(codeOrSignal?: number | string): void;
}

/** The fields of a call that say what was run. */
export function describeCall({ id, stages: given, pty }: Job): Omit<FakeCall, 'print' | 'sendMessage' | 'exit'> {
  const stages = given.map(({ argv, cwd, env: { CMDUX_RUN_ID, ...env } }) => ({ argv, cwd, env }));
  const command = formatStages(given.map(({ argv, shell }) => ({ argv, shell })));
  return { id, command, ...stages[0]!, stages, input: '', signals: [], messages: [], ...(pty && { pty }) };
}
