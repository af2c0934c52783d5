import type { Rendering } from '../../../middleware/tasks/renderer.js';
import { hasEnded, type Run } from '../../../reducers/runs/run.js';
import { selectTask } from '../../../reducers/tasks/selectors.js';
import { describeFailures } from '../failures.js';
import { rowsOf, runOf, type List } from '../list.js';
import { summarise } from '../summary.js';
import { paintFor, printerFor } from '../terminal.js';
import { Transcripts } from './transcripts.js';

/** Shows a list as a tree that is redrawn in place. It listens at once, and draws when its libraries have loaded. */
export function renderLive(list: List, stream: NodeJS.WriteStream): Rendering {
  const paint = paintFor(stream);
  const transcripts = new Transcripts();
  const onTerminal = new Set<string>();
  let repaint: (() => void) | undefined;
  let hasListEnded = false;

  const loading = Promise.all([import('./screen.js'), import('./tree.js')]).then(([{ screen }, { drawTree }]) => {
    repaint = () => screen.paint();
    const hide = hasListEnded
      ? undefined
      : screen.show({
          draw: (size) => drawTree(list.getState(), list.id, size, paint),
          needsTerminal: () => onTerminal.size > 0,
        });
    return { screen, drawTree, hide };
  });
  // A failure to load is reported by `end`.
  loading.catch(() => {});

  return {
    update(changed, action) {
      const run = runOf(list, action);
      if (run && action.type === 'RUN_OUTPUT') {
        const { chunks, skipped } = action.payload;
        transcripts.add(run.task, chunks.map(({ text }) => text).join(''), skipped);
      } else if (run && action.type === 'RUN_RETRYING') {
        transcripts.addNote(run.task, `↻ retry ${run.attempts}`);
      } else if (run && takesTerminal(run)) {
        onTerminal[hasEnded(run) ? 'delete' : 'add'](run.id);
        repaint?.();
      } else if (action.type === 'TASK_OUTPUT' && selectTask(list.getState(), action.payload.id)?.list === list.id) {
        transcripts.add(action.payload.id, action.payload.text, action.payload.skipped);
      }
      for (const task of changed) {
        if (action.type === 'TASK_RESTARTING') transcripts.addNote(task.id, `↻ restart ${task.restarts}`);
        transcripts.follow(task);
      }
    },
    async end() {
      hasListEnded = true;
      const state = list.getState();
      const root = selectTask(state, list.id)!;
      const { screen, drawTree, hide } = await loading;
      const failures = describeFailures(state, root, paint, (id) => transcripts.read(id));
      hide?.();
      printerFor(stream)([
        ...drawTree(state, list.id, screen.size, paint),
        ...failures,
        ...(root.children.length + failures.length > 0 ? [''] : []),
        summarise(root, rowsOf(state, root), paint),
      ]);
    },
  };
}

function takesTerminal({ status, options: { interactive, stdin, stdout, stderr } }: Run): boolean {
  return status !== 'held' && (interactive === true || [stdin, stdout, stderr].includes('inherit'));
}
