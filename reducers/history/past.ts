import type { Patch } from 'immer';
import { rootWith } from '../state/find-state.js';
import type { Timeline } from './timeline.js';

/**
 * One action in history. Steps count from 1, and `at` is milliseconds since 1970.
 *
 * @example
 * const failures = engine.history.entries().filter(({ action }) => action.type === 'RUN_FINISHED');
 */
export interface HistoryEntry<Action> {
  step: number;
  at: number;
  action: Action;
}

/** What can be asked of any history, live or recorded. Asking never runs anything. */
export interface Past<Action> {
  /** How many actions there have been, which is the latest step. */
  readonly length: number;
  /** The earliest step that `stateAt` can give: 0 until steps are dropped. */
  readonly first: number;
  /** The steps that are kept, oldest first. Both ends are included. */
  entries(range?: { from?: number; to?: number }): HistoryEntry<Action>[];
  /** The root state after that many actions, for the usual selectors. It has only cmdux's part. */
  stateAt(step: number): object;
  /** The Immer patches that take `stateAt(step - 1)` to `stateAt(step)`. */
  diff(step: number): Patch[];
}

export function viewPast<Item, Action>(
  current: () => { timeline: Timeline<Item>; path: readonly string[] },
  present: (item: Item, step: number) => HistoryEntry<Action>,
): Past<Action> {
  const stateAt = (step: number): object => {
    const { timeline, path } = current();
    return rootWith(timeline.stateAt(step), path);
  };
  return {
    get length() {
      return current().timeline.length;
    },
    get first() {
      return current().timeline.first;
    },
    entries({ from = 0, to } = {}) {
      const { timeline } = current();
      const start = Math.max(from, timeline.first + 1);
      return timeline.entries(start, to).map((item, index) => present(item, start + index));
    },
    stateAt,
    diff(step) {
      const { timeline } = current();
      timeline.check(step, timeline.first + 1);
      return patchesBetween(stateAt(step - 1), stateAt(step), []);
    },
  };
}

function patchesBetween(before: unknown, after: unknown, path: Patch['path']): Patch[] {
  if (before === after) return [];
  if (!isContainer(before) || !isContainer(after) || Array.isArray(before) !== Array.isArray(after)) {
    return [{ op: 'replace', path, value: after }];
  }
  const at = (key: string): Patch['path'] => [...path, Array.isArray(after) ? Number(key) : key];
  // From the end, so that removing from an array leaves the other indexes as they were.
  const removed = Object.keys(before)
    .filter((key) => !Object.hasOwn(after, key))
    .reverse();
  return [
    ...removed.map((key): Patch => ({ op: 'remove', path: at(key) })),
    ...Object.entries(after).flatMap(([key, value]): Patch[] =>
      Object.hasOwn(before, key) ? patchesBetween(before[key], value, at(key)) : [{ op: 'add', path: at(key), value }],
    ),
  ];
}

function isContainer(value: unknown): value is Record<string, unknown> {
  return typeof value === 'object' && value !== null;
}
