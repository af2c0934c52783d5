import { describeGap } from '../../../common/text/counts.js';
import type { Rendering } from '../../../middleware/tasks/renderer.js';
import { selectTask } from '../../../reducers/tasks/selectors.js';
import type { Task } from '../../../reducers/tasks/task.js';
import { createLineCleaner } from '../color.js';
import { describeFailures } from '../failures.js';
import { pathOf, rowsOf, runOf, type List } from '../list.js';
import { Prefixes } from '../prefixes.js';
import { RunLines } from '../run-lines.js';
import { describeRestart, elapsed, MARKS, summarise } from '../summary.js';
import { hasColor, paintFor, printerFor, type Paint } from '../terminal.js';
import { formatDuration, oneLine } from '../text.js';
import { disarm, gitHubLogFor, isGitHubActions } from './github-log.js';

/** Prints a line for each event and each line of output, behind the task's name. */
export function renderVerbose(list: List, stream: NodeJS.WriteStream): Rendering {
  const paint = paintFor(stream);
  const print = printerFor(stream);
  const seen = new Map<string, Task>();
  const color = hasColor(stream);
  const gitHub = isGitHubActions() ? gitHubLogFor(stream) : undefined;
  const prefixes = new Prefixes(paint);
  const runs = new RunLines(paint, color);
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
    const prefix = prefixes.of(state, task);
    if (gitHub) gitHub.write(task, { title: pathOf(state, task), prefix }, lines);
    else print(lines.map((line) => `${prefix} ${line}`));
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
    color,
    update(changed, action) {
      for (const task of changed) prefixes.follow(task);
      const run = runOf(list, action);
      if (run) say(run.task, runs.take(run, action));
      if (action.type === 'TASK_OUTPUT') {
        if (action.payload.skipped) say(action.payload.id, [describeGap(action.payload.skipped)]);
        say(action.payload.id, action.payload.text.split('\n').slice(0, -1).map(createLineCleaner(color)));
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
      const lines = [...failures, ...(failures.length > 0 ? [''] : []), summarise(root, rowsOf(state, root), paint)];
      if (gitHub) gitHub.writeOutside(lines.map(disarm));
      else print(lines);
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

function describeStatus(task: Task): string {
  const { status, reason, allowFailure } = task;
  const time = formatDuration(elapsed(task));
  if (status === 'succeeded') return `succeeded in ${time}`;
  if (status === 'failed') return `failed after ${time}${allowFailure ? ', which is allowed' : ''}`;
  return reason ? `${status}: ${oneLine(reason)}` : status;
}
