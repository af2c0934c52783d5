import type { Rendering } from '../../../middleware/tasks/renderer.js';
import { hasEnded, type Run } from '../../../reducers/runs/run.js';
import { selectTask } from '../../../reducers/tasks/selectors.js';
import { cleanLines } from '../color.js';
import { describeFailures } from '../failures.js';
import { rowsOf, runOf, type List } from '../list.js';
import { clocks, summarise } from '../summary.js';
import { hasColor, paintFor, printerFor } from '../terminal.js';
import { describeKeptOutput } from './kept-output.js';
import { followServiceLogs } from './service-logs.js';
import { Transcripts } from './transcripts.js';

/** Shows a list as a tree that is redrawn in place. It listens at once, and draws when its libraries have loaded. */
export function renderLive(list: List, stream: NodeJS.WriteStream): Rendering {
  const paint = paintFor(stream);
  const color = hasColor(stream);
  const print = printerFor(stream);
  const logsAfter = followServiceLogs(list, paint, color);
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
    color,
    update(changed, action) {
      for (const task of changed) clocks.follow(task);
      const logs = logsAfter(changed, action);
      print(logs);
      if (logs.length > 0) repaint?.();

      const run = runOf(list, action);
      if (run && action.type === 'RUN_OUTPUT') {
        if (selectTask(list.getState(), run.task)!.keep) return;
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
      const rows = rowsOf(state, root);
      const outputOf = (id: string): string[] => {
        const text = transcripts.read(id);
        return text.trim() ? cleanLines(text, color) : [];
      };
      const blocks = [
        ...describeKeptOutput(state, rows, paint, outputOf),
        ...describeFailures(state, root, paint, outputOf),
      ];
      hide?.();
      print([
        ...drawTree(state, list.id, screen.size, paint),
        ...blocks,
        ...(root.children.length + blocks.length > 0 ? [''] : []),
        summarise(root, rows, paint),
      ]);
    },
  };
}

function takesTerminal({ status, options: { interactive, stdin, stdout, stderr } }: Run): boolean {
  return status !== 'held' && (interactive === true || [stdin, stdout, stderr].includes('inherit'));
}
