import type { Change } from '../../../reducers/history/changes.js';
import { layersOf } from '../../../reducers/policy/policy.js';
import type { CommandsState, Settings } from '../../../reducers/state/state.js';
import { getItem } from '../../../reducers/state/table.js';

/** What a client needs to resolve and request commands. The preview and the problems are the host's own. */
const SHARED_FIELDS = new Set(['settings', 'mappings', 'mappingsError', 'buffering']);

/**
 * Makes the filter for `see: 'own'`, for one snapshot and the changes after it. It passes a client's requests, the
 * tasks in its lists, and the runs that those start or require.
 */
export function createOwnFilter(
  isRequested: (id: string) => boolean,
  getState: () => CommandsState,
): (changes: readonly Change[]) => Change[] {
  const shown = new Set<string>();
  return (changes) => changes.flatMap(filter);

  function filter(change: Change): Change[] {
    switch (change.op) {
      case 'reset':
        shown.clear();
        return [change];
      case 'engine': {
        const fields = Object.entries(change.set).filter(([name]) => SHARED_FIELDS.has(name));
        const { settings } = change.set;
        const set = { ...Object.fromEntries(fields), ...(settings && { settings: withoutApproved(settings) }) };
        return fields.length > 0 ? [{ op: 'engine', set }] : [];
      }
      case 'add-run':
      case 'add-task':
        if (!isOwn(change.set.id, getState(), (id) => shown.has(id) || isRequested(id))) return [];
        shown.add(change.set.id);
        return [change];
      case 'run':
      case 'task':
      case 'output':
        return shown.has(change.id) ? [change] : [];
      case 'forget-run':
      case 'forget-task':
        return shown.delete(change.id) ? [change] : [];
      default:
        // A kind of change that is not listed here may be about anyone.
        change satisfies never;
        return [];
    }
  }
}

/** It reads the state, because a snapshot may have a run before the task that started it. */
export function isOwn(start: string, { runs, tasks }: CommandsState, isRequested: (id: string) => boolean): boolean {
  let id: string | undefined = start;
  while (id !== undefined && !isRequested(id)) {
    const run: { task?: string; requiredBy?: string } | undefined = getItem(runs, id);
    id = run ? (run.task ?? run.requiredBy) : getItem(tasks, id)?.parent;
  }
  return id !== undefined;
}

/** The commands that a policy has approved for good were once someone's runs. */
function withoutApproved(settings: Settings): Settings {
  if (!settings.policy) return settings;
  const layers = layersOf(settings.policy).map(({ approved, approvedOn, ...layer }) => layer);
  return { ...settings, policy: 'length' in settings.policy ? layers : layers[0] };
}
