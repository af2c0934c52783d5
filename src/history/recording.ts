import type { RecordingReader } from '../../middleware/history/disk/reader.js';
import type { Step } from '../../reducers/history/changes.js';
import { viewPast, type Past } from '../../reducers/history/past.js';
import type { RecordedOutput } from '../../reducers/history/output.js';
import type { Run } from '../../reducers/runs/run.js';
import type { Failure } from '../../common/errors.js';

/**
 * What one engine did, from its start or from the oldest of its files that is kept, with secrets masked.
 *
 * @example
 * const [latest] = history.recordings({ limit: 1 });
 * const halfway = selectRuns(latest.stateAt(Math.floor(latest.length / 2)));
 */
export interface Recording extends Past<Step['action']> {
  /** Begins the id of each of its runs. */
  readonly id: string;
  /** Its latest file. `openHistory` takes that for the whole recording, while the earlier files are beside it. */
  readonly file: string;
  readonly startedAt: number;
  /** Whether its engine was still running when it was read. */
  readonly live: boolean;
  /** Lines that could not be read. */
  readonly problems: readonly Failure[];
  /** Every run, oldest first. */
  runs(): Run[];
  output(runId: string): RecordedOutput;
}

/** The view stays as the recording is now, although the reader may go on. */
export function viewRecording(reader: RecordingReader): Recording {
  const { header, path, isLive, problems, replay } = reader;
  const timeline = replay.timeline.copy();
  const runs = [...replay.runs.values()];
  const past = viewPast(
    () => ({ timeline, path: ['commands'] }),
    ({ at, action, changes: [change] }, step) => {
      // The file stores output only in the step's change, so the action's payload is rebuilt from that.
      if (action.type !== 'RUN_OUTPUT' || change?.op !== 'output') return { step, at, action };
      const { op, ...payload } = change;
      return { step, at, action: { ...action, payload } };
    },
  );
  return Object.assign(past, {
    id: header?.id ?? '',
    file: path,
    startedAt: header?.startedAt ?? 0,
    live: isLive,
    problems: [...problems],
    runs: () => runs.toSorted((one, other) => one.order - other.order),
    output: (runId: string) => replay.outputOf(runId, timeline.length),
  });
}
