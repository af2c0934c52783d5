import type { OutputChange, Step } from '../../../reducers/history/changes.js';
import { lengthOf } from '../../../reducers/history/output.js';
import type { OutputChunk } from '../../../reducers/runs/actions.js';
import { lastCharacters } from '../../../reducers/runs/tail.js';

/** Restored records belong to an earlier process's recording, and history would list them twice. */
export function withoutRestoredRecords(step: Step): Step {
  return { ...step, changes: step.changes.filter(({ op }) => op !== 'add-run' && op !== 'add-task') };
}

/** Keeps this share of a step's output, from its end. A step cannot be split between files. */
export function withLessOutput(step: Step, share: number): Step {
  if (step.action.type === 'TASK_OUTPUT') return { ...step, action: { type: step.action.type } };
  return { ...step, changes: step.changes.map((change) => (change.op === 'output' ? keepEnd(change, share) : change)) };
}

function keepEnd(change: OutputChange, share: number): OutputChange {
  let room = Math.floor(share * lengthOf({ ...change, skipped: 0 }));
  const chunks: OutputChunk[] = [];
  for (const { stream, text } of change.chunks.toReversed()) {
    if (room > 0) chunks.push({ stream, text: lastCharacters(text, room) });
    room -= text.length;
  }
  const kept = { ...change, chunks: chunks.reverse(), skipped: 0 };
  return { ...kept, skipped: lengthOf(change) - lengthOf(kept) };
}
