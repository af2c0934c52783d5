import { describeGap } from '../../../common/text/counts.js';
import type { Failure } from '../../../common/errors.js';
import type { Rendering } from '../../../middleware/tasks/renderer.js';
import { selectTask } from '../../../reducers/tasks/selectors.js';
import type { Task } from '../../../reducers/tasks/task.js';
import { describeFailures } from '../failures.js';
import { pathOf, rowsOf, runOf, type List } from '../list.js';
import { elapsed, MARKS, summarise } from '../summary.js';
import { paintFor, printerFor, type Paint } from '../terminal.js';
import { formatDuration, oneLine, plainLine } from '../text.js';
import { RunLines } from './run-lines.js';

/** Prints a line for each event and each line of output, behind the task's name. */
export function renderVerbose(list: List, stream: NodeJS.WriteStream): Rendering {
  const paint = paintFor(stream);
  const print = printerFor(stream);
  const seen = new Map<string, Task>();
  const runs = new RunLines(paint);
  /**
   * A task counts as running while `enabled` and `skip` are evaluated, so "started" is printed only once it does
   * something.
   */
  const unannounced = new Set<string | undefined>();

  const say = (id: string | undefined, lines: string[]): void => {
    const state = list.getState();
    const task = id === undefined ? undefined : selectTask(state, id);
    if (task?.list !== list.id || lines.length === 0) return;
    tellStart(task.parent);
    tellStart(id);
    const prefix = paint('dim', `[${pathOf(state, task)}]`);
    print(lines.map((line) => `${prefix} ${line}`));
  };
  const tellStart = (id: string | undefined): void => {
    if (unannounced.delete(id)) say(id, [paint(MARKS.running[0], `${MARKS.running[1]} started`)]);
  };
  const follow = (task: Task): void => {
    const { id, status } = task;
    const before = seen.get(id);
    seen.set(id, task);
    if (status === 'running' && before?.status !== 'running' && !task.restarts) {
      if (unannounced.size === 0) setImmediate(() => unannounced.forEach(tellStart));
      unannounced.add(id);
    }
    const wasTold =
      before?.status === 'running' && !(['disabled', 'skipped', 'held'].includes(status) && unannounced.delete(id));
    if (status !== 'disabled' || wasTold) say(id, describeChange(task, before, paint));
  };

  return {
    update(changed, action) {
      const run = runOf(list, action);
      if (run) say(run.task, runs.take(run, action));
      if (action.type === 'TASK_OUTPUT') {
        if (action.payload.skipped) say(action.payload.id, [describeGap(action.payload.skipped)]);
        say(action.payload.id, action.payload.text.split('\n').slice(0, -1).map(plainLine));
      }
      if (action.type === 'TASK_RESTARTING') {
        for (const task of changed) say(task.id, [paint('yellow', describeRestart(task, action.payload))]);
      }
      // The task that ended is printed before the changes that it caused, whatever their order in the list.
      const cause = action.type === 'TASK_FINISHED' ? action.payload.id : undefined;
      for (const task of changed) if (task.id === cause && task.id !== list.id) follow(task);
      for (const task of changed) if (task.id !== cause && task.id !== list.id) follow(task);
    },
    end() {
      const state = list.getState();
      const root = selectTask(state, list.id)!;
      const failures = describeFailures(state, root, paint);
      print([...failures, ...(failures.length > 0 ? [''] : []), summarise(root, rowsOf(state, root), paint)]);
    },
  };
}

function describeChange(task: Task, before: Task | undefined, paint: Paint): string[] {
  const { status, retries, rollback } = task;
  const news: string[] = [];
  if (retries && retries !== before?.retries) news.push(paint('yellow', `↻ retry ${retries}`));
  if (rollback && rollback !== before?.rollback) news.push(paint('yellow', `↩ rollback ${rollback}`));
  if (status === before?.status || status === 'waiting' || status === 'running') return news;
  const [style, mark] = MARKS[status];
  return [...news, paint(style, `${mark} ${describeStatus(task)}`)];
}

/** Only the first line of the cause is given. The rest quotes output, which has been printed already. */
function describeRestart({ restarts }: Task, { delay, error }: { delay: number; error?: Failure }): string {
  const wait = delay > 0 ? ` in ${formatDuration(delay)}` : '';
  const cause = error ? `: ${oneLine(error.message.replace(/:\n.*/s, '.'))}` : '';
  return `↻ restart ${restarts}${wait}${cause}`;
}

function describeStatus(task: Task): string {
  const { status, reason, allowFailure } = task;
  const time = formatDuration(elapsed(task));
  if (status === 'succeeded') return `succeeded in ${time}`;
  if (status === 'failed') return `failed after ${time}${allowFailure ? ', which is allowed' : ''}`;
  return reason ? `${status}: ${oneLine(reason)}` : status;
}
