import type { Change } from '../../../../reducers/history/changes.js';
import { excerpt } from '../../../../common/errors.js';
import { selectRun, selectTask, type CommandsState } from '../../../core.js';
import { formatClock } from '../display/format.js';

const MAX_VALUE_LENGTH = 2000;
/** Output is shortened to this length here. The run's detail panel shows all of it. */
const MAX_CHUNK_LENGTH = 300;

export interface Difference {
  heading: string;
  /** The run or task. */
  id?: string;
  fields: { name: string; was?: string; is?: string }[];
}

/** One change as fields, with the old values from the state before it. */
export function describeChange(change: Change, before: CommandsState): Difference {
  const root = { commands: before };
  switch (change.op) {
    case 'reset':
      return { heading: 'Restored from a checkpoint', fields: [] };
    case 'engine':
      return { heading: 'Engine', fields: compare(before, change.set) };
    case 'add-run':
    case 'add-task': {
      const { id } = change.set;
      const [old, noun] = change.op === 'add-run' ? [selectRun(root, id), 'Run'] : [selectTask(root, id), 'Task'];
      const filled = Object.entries(change.set).filter(([name, value]) => name !== 'id' && !isEmpty(value));
      return { heading: old ? noun : `${noun} added`, id, fields: compare(old, Object.fromEntries(filled)) };
    }
    case 'run':
      return { heading: 'Run', id: change.id, fields: compare(selectRun(root, change.id), change.set, change.unset) };
    case 'task': {
      const fields = compare(selectTask(root, change.id), change.set, change.unset);
      if (change.append) fields.push({ name: 'children added', is: show('children', change.append.children) });
      return { heading: 'Task', id: change.id, fields };
    }
    case 'output': {
      const chunks = change.chunks.map(({ stream, text }) => ({
        name: stream,
        is: show(stream, excerpt(text, MAX_CHUNK_LENGTH)),
      }));
      const skipped = change.skipped ? [{ name: 'skipped', is: String(change.skipped) }] : [];
      return { heading: 'Output', id: change.id, fields: [...skipped, ...chunks] };
    }
    case 'forget-run':
    case 'forget-task':
      return { heading: 'Forgotten by the state', id: change.id, fields: [] };
  }
}

function compare(old: object = {}, set: object, unset: string[] = []): Difference['fields'] {
  const [was, is] = [old, set] as Record<string, unknown>[];
  return [...Object.keys(set), ...unset]
    .map((name) => ({ name, was: show(name, was![name]), is: show(name, is![name]) }))
    .filter((field) => field.was !== field.is);
}

export function show(name: string, value: unknown): string | undefined {
  if (value === undefined) return undefined;
  const isTime = name.endsWith('At') && typeof value === 'number';
  return isTime ? formatClock(value) : excerpt(JSON.stringify(value), MAX_VALUE_LENGTH);
}

function isEmpty(value: unknown): boolean {
  return value === null || value === '' || (typeof value === 'object' && Object.keys(value).length === 0);
}
