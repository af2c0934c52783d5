import { badInput } from '../../common/errors.js';

interface Vertex {
  title: string;
  parent: number;
  needs: number[];
  after: number[];
  members: number[];
}

const MAX_TITLES_SHOWN = 20;

/**
 * Throws if some task could never start. Each task is two points here, its start (even) and its end (odd), so that a
 * member which needs its own group is caught too.
 */
export function refuseCycles(tasks: readonly Vertex[]): void {
  // Only `needs` can make a cycle.
  if (tasks.every(({ needs }) => needs.length === 0)) return;
  const waitsFor = (point: number): number[] => {
    const { parent, needs, after, members } = tasks[point >> 1]!;
    const endOf = (index: number): number => index * 2 + 1;
    if (point % 2 === 1) return [point - 1, ...members.map(endOf)];
    return [...(parent < 0 ? [] : [parent * 2]), ...after.map(endOf), ...needs.map(endOf)];
  };

  const onPath = new Set([1]);
  const cleared = new Set<number>();
  const path = [{ point: 1, left: waitsFor(1) }];
  for (let top = path.at(-1); top; top = path.at(-1)) {
    const next = top.left.pop();
    if (next === undefined) {
      cleared.add(top.point);
      onPath.delete(path.pop()!.point);
    } else if (onPath.has(next)) {
      const points = path.map(({ point }) => point);
      throw badInput(describe(points.slice(points.indexOf(next)), tasks));
    } else if (!cleared.has(next)) {
      onPath.add(next);
      path.push({ point: next, left: waitsFor(next) });
    }
  }
}

function describe(points: number[], tasks: readonly Vertex[]): string {
  const titles = [...new Set(points.map((point) => point >> 1))].map((index) => tasks[index]!.title);
  const shown = titles.length > MAX_TITLES_SHOWN ? [...titles.slice(0, MAX_TITLES_SHOWN), '…'] : titles;
  return `These tasks wait for each other: ${[...shown, titles[0]].join(' → ')}. Remove a need, or make their list concurrent.`;
}
