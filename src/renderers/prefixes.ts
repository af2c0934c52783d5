import type { Task } from '../../reducers/tasks/task.js';
import { pathOf } from './list.js';
import type { Paint, Style } from './terminal.js';

/** Red is left to failures. */
const COLORS: Style[] = [
  'cyan',
  'magenta',
  'yellow',
  'blue',
  'green',
  'brightCyan',
  'brightMagenta',
  'brightYellow',
  'brightBlue',
  'brightGreen',
];

/** What stands before each line of a task. Each kept service of a list has a colour of its own. */
export class Prefixes {
  readonly #paint: Paint;
  readonly #colors = new Map<string, Style>();

  constructor(paint: Paint) {
    this.#paint = paint;
  }

  /** Colours are given in the order of the list, so that they are the same each time that it runs. */
  follow({ id, keep }: Task): void {
    if (keep && !this.#colors.has(id)) this.#colors.set(id, COLORS[this.#colors.size % COLORS.length]!);
  }

  of(state: object, task: Task): string {
    return this.#paint(this.#colors.get(task.id) ?? 'dim', `[${pathOf(state, task)}]`);
  }
}
