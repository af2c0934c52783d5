import type { TaskStatus } from '../../../reducers/tasks/task.js';
import type { Row } from '../list.js';

/** Chooses at most `room` rows: what needs attention first, then the outline, then what is near the work. */
export function chooseRows(rows: readonly Row[], statuses: readonly TaskStatus[], room: number): Set<Row> {
  const chosen = new Set<Row>();
  for (const row of byImportance(rows, statuses, room)) {
    if (chosen.size >= room) break;
    const missing: Row[] = [];
    for (let each: Row | undefined = row; each && !chosen.has(each); each = each.parent) missing.push(each);
    // If there is no room for a task and all its groups, the task is chosen first.
    for (const each of missing.slice(0, room - chosen.size)) chosen.add(each);
  }
  return chosen;
}

function* byImportance(rows: readonly Row[], statuses: readonly TaskStatus[], room: number): Generator<Row> {
  const having = (status: TaskStatus): Row[] =>
    rows.filter(({ task }, at) => statuses[at] === status && (task.children.length === 0 || status === 'held'));
  // Takes one row of each status in turn, so that a hundred failures cannot crowd out the running tasks.
  const urgent = [having('held'), having('running'), having('failed'), having('ready')];
  for (let turn = 0; turn < room; turn++) yield* urgent.flatMap((kind) => kind.slice(turn, turn + 1));

  const outline = rows.filter(({ depth }) => depth === 0);
  if (outline.length <= room / 2) yield* outline;

  const busy = urgent.find((kind) => kind.length > 0)?.[0];
  const centre = busy ? rows.indexOf(busy) : rows.length - 1;
  for (let distance = 0; distance < rows.length; distance++) {
    yield* [rows[centre + distance], rows[centre - distance]].filter((row) => row !== undefined);
  }
}
