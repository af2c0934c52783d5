import { describeGap } from '../../../common/text/counts.js';
import type { StoredHistory } from '../../history/open-history.js';
import type { RecordedList, RecordedTask } from '../../history/recorded-list.js';
import { MARKS } from '../../renderers/summary.js';
import { paintFor, type Paint } from '../../renderers/terminal.js';
import { oneLine, plainLines } from '../../renderers/text.js';
import { columns, print, type JsonFlag } from '../print.js';
import { describeDuration, describeStatus, describeTime, formatFacts, withOutput } from './describe.js';

/** Of each failure. `cmdux show` on its run gives the rest. */
const MAX_OUTPUT_LINES = 40;

interface Row {
  task: RecordedTask;
  /** The titles from below the list down to the task. */
  path: string[];
}

export function showList(list: RecordedList, history: StoredHistory, flags: JsonFlag): void {
  const tasks = history.tasks(list.id) ?? [];
  if (flags.json) return print(flags, { ...list, tasks: withOutputs(tasks, history) }, []);
  const paint = paintFor(process.stdout);
  const rows = rowsOf(tasks, []);
  const failures = failuresIn(tasks, []);
  const { rerunOf, onlyFailed, config } = list.request ?? {};
  const facts = {
    List: list.id,
    Command: list.command,
    Directory: list.cwd,
    Config: config,
    Requested: describeTime(list.requestedAt),
    Status: describeStatus(list),
    Took: describeDuration(list),
    'Rerun of': rerunOf && `${rerunOf}${onlyFailed ? ' (what did not succeed)' : ''}`,
    Error: failures.length === 0 && list.error?.message,
  };
  print(flags, undefined, [
    ...formatFacts(facts, paint),
    ...(rows.length > 0 ? ['', ...formatTree(rows, paint)] : []),
    ...failures.flatMap((failure) => formatFailure(failure, history, paint)),
  ]);
}

function withOutputs(tasks: RecordedTask[], history: StoredHistory): object[] {
  return tasks.map((task) => ({
    ...task,
    runs: task.runs.map((run) => withOutput(run, history)),
    tasks: withOutputs(task.tasks, history),
  }));
}

function rowsOf(tasks: RecordedTask[], above: string[]): Row[] {
  return tasks.flatMap((task) => {
    const path = [...above, oneLine(task.title)];
    return task.status === 'disabled' ? [] : [{ task, path }, ...rowsOf(task.tasks, path)];
  });
}

/** A task that failed only because its members did is replaced by those members. */
function failuresIn(tasks: RecordedTask[], above: string[]): Row[] {
  return tasks.flatMap((task) => {
    // What failed under a function that succeeded belongs to its earlier attempts.
    if (task.status === 'succeeded' && task.kind !== 'group') return [];
    const path = [...above, oneLine(task.title)];
    const inner = failuresIn(task.tasks, path);
    const hasOwnError = task.error && !(task.error.code === 'TASK_FAILED' && inner.length > 0);
    return hasOwnError || task.rollbackError ? [...inner, { task, path }] : inner;
  });
}

function formatTree(rows: Row[], paint: Paint): string[] {
  const cells = rows.map(({ task, path }) => {
    const notes = [
      task.status !== 'succeeded' && task.status,
      task.status === 'failed' && task.allowFailure && 'allowed',
      task.rollback && `rollback ${task.rollback}`,
    ];
    const note = `${notes.filter(Boolean).join(', ')}${task.reason ? `: ${oneLine(task.reason)}` : ''}`;
    const title = `${'  '.repeat(path.length - 1)}${markOf(task)[1]} ${path.at(-1)!}`;
    return [title, oneLine(task.runs.at(-1)?.id ?? ''), describeDuration(task), oneLine(note)];
  });
  return columns(cells, (cell, column, row) => paint(column === 0 ? markOf(rows[row]!.task)[0] : 'dim', cell));
}

/** A later release may record a status that this one does not know. */
function markOf({ status }: RecordedTask): (typeof MARKS)[keyof typeof MARKS] {
  return MARKS[status] ?? MARKS.waiting;
}

function formatFailure({ task, path }: Row, history: StoredHistory, paint: Paint): string[] {
  const failedRuns = task.runs.filter(({ status }) => status === 'failed');
  // The last run may be that of the rollback, or one of many restarts.
  const shown = failedRuns.length > 0 ? failedRuns.slice(task.rollbackError ? -2 : -1) : task.runs.slice(0, 1);
  const output = shown.flatMap(({ id }) => formatOutput(id, history, paint));
  // A command's error quotes the end of its output, which is shown just above.
  const explain = (message: string): string => (output.length > 0 ? message.replace(/:\n[^]*/, '.') : message);
  const errors = [
    ...(task.error ? [failedRuns.length > 0 ? explain(task.error.message) : task.error.message] : []),
    ...(task.rollbackError ? [`Rolling back: ${explain(task.rollbackError.message)}`] : []),
  ];
  const lines = [
    ...output,
    ...(task.output ? plainLines(task.output) : []),
    ...errors.flatMap(plainLines).map((line) => paint('red', line)),
  ];
  return ['', paint('red', `✗ ${path.join(' › ')}`), ...lines.map((line) => `  ${line}`)];
}

function formatOutput(runId: string, history: StoredHistory, paint: Paint): string[] {
  const { all = '', skipped = 0 } = history.output(runId) ?? {};
  const lines = all.trim() ? plainLines(all) : [];
  const note =
    lines.length > MAX_OUTPUT_LINES
      ? `… \`cmdux show ${oneLine(runId)}\` has the earlier lines.`
      : skipped > 0 && describeGap(skipped);
  return [...(note ? [paint('dim', note)] : []), ...lines.slice(-MAX_OUTPUT_LINES)];
}
