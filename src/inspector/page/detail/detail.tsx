import type { ReactNode } from 'react';
import { formatCount } from '../../../../common/text/counts.js';
import { formatTyped } from '../../../../reducers/mapper/quote.js';
import { selectRun, selectTask, type Run, type Task } from '../../../core.js';
import { plainText, spelledOut } from '../../../renderers/text.js';
import { formatSpan, label } from '../display/format.js';
import { StatusIcon } from '../display/icon.js';
import { useNow } from '../display/use-now.js';
import { Output } from '../output/output.js';
import { usePage, usePageDispatch } from '../store.js';
import { TerminalOutput } from '../terminal/terminal.js';
import { selectRow } from '../timeline/rows.js';
import { durationAt, phaseAt, type Track } from '../trace/track.js';
import { ancestorsOf, statusAt, type Row } from '../trace/tree.js';
import { Buttons } from './buttons.js';
import { Facts } from './facts.js';

/** The selected run or task, as it stood at the chosen step. */
export function Detail(): ReactNode {
  const row = usePage((state) => selectRow(state, state.selected));
  return (
    <section className="panel detail" aria-label="Detail">
      {row ? <RowDetail row={row} /> : <p className="blank">A run’s command and output show here.</p>}
    </section>
  );
}

function RowDetail({ row }: { row: Row }): ReactNode {
  const step = usePage((state) => state.step);
  const run = useRecord(row.run, selectRun);
  const task = useRecord(row.task, selectTask);
  const { now } = useNow();
  const status = statusAt(row, step);
  const track = (row.run ?? row.task)!;
  const duration = durationAt(track, step, now);
  // A service that did its job ends as a cancelled run.
  const error = status === 'succeeded' ? undefined : (task?.error ?? run?.error);
  const question = status === 'held' && run?.policy?.decision === 'ask' ? run.policy.reason : undefined;
  const Printed = track.sizes.length > 0 ? TerminalOutput : Output;
  const messages = [question, error?.message, task?.reason, task?.rollbackError?.message];

  return (
    <>
      <header>
        <span className="badge" data-status={status}>
          <StatusIcon status={status} />
          {status ?? 'not yet'}
        </span>
        <span className="note clip">
          {[run && exitOf(run), duration !== undefined && formatSpan(duration)].filter(Boolean).join(' · ')}
        </span>
        <Buttons row={row} />
      </header>
      <div className="about">
        {task && <Title row={row} task={task} />}
        {run && <Words run={run} />}
        {!status && <NotYet track={(row.task ?? row.run)!} />}
        {[...new Set(messages)].filter(Boolean).map((message) => (
          <p key={message} className="message" data-status={status}>
            {plainText(message!)}
          </p>
        ))}
        <Facts run={run} task={task} />
      </div>
      {row.task?.record.kind !== 'group' && <Printed key={track.id} track={track} />}
    </>
  );
}

/** The state forgets old records, but only once they have stopped changing, so the last one seen is right. */
function useRecord<Item>(
  track: (Track & { record: Item }) | undefined,
  select: (root: object, id: string) => Item | undefined,
): Item | undefined {
  return usePage((state) => track && phaseAt(track, state.step) && (select(state, track.id) ?? track.record));
}

function Title({ row, task }: { row: Row; task: Task }): ReactNode {
  const path = ancestorsOf(row).map((group) => `${label(group.task?.record.title ?? '')} › `);
  return (
    <h2>
      <span className="note">{path}</span>
      {spelledOut(task.title)}
    </h2>
  );
}

/** Never shortened: someone may be about to approve these words. */
function Words({ run: { typed, command } }: { run: Run }): ReactNode {
  const asTyped = formatTyped(typed);
  return (
    <div className="words">
      {asTyped !== command && (
        <code className="typed" title="As typed">
          {spelledOut(asTyped)}
        </code>
      )}
      <code className="resolved" title="As resolved">
        {spelledOut(command)}
      </code>
    </div>
  );
}

function NotYet({ track }: { track: Track }): ReactNode {
  const dispatch = usePageDispatch();
  const { step } = track.phases[0]!;
  return (
    <p className="note">
      This {track.kind} comes later.{' '}
      <button onClick={() => dispatch({ type: 'moved', step })}>Go to step {formatCount(step)}</button>
    </p>
  );
}

function exitOf({ exitCode, signal }: Run): string | undefined {
  return signal ?? (exitCode === null ? undefined : `exit ${exitCode}`);
}
