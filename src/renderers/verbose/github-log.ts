import { Fifo } from '../../../middleware/async/fifo.js';
import type { Task } from '../../../reducers/tasks/task.js';
import { printerFor } from '../terminal.js';
import { plainText } from '../text.js';

/** When this many characters wait behind the open group, that group is closed, and goes on in another later. */
const MAX_WAITING_LENGTH = 8 * 2 ** 20;
/** The workflow commands that a task may give. Any other, such as `::endgroup::`, is shown as text. */
const PASSED_ON = /^\s*::(?:error|warning|notice|debug|add-mask)(?: |::)/;

/** Lines that are printed together: one task's group, or lines outside any group. */
interface Block {
  lines: string[];
  isComplete: boolean;
}

const logs = new WeakMap<NodeJS.WriteStream, GitHubLog>();

export function isGitHubActions(): boolean {
  return process.env.GITHUB_ACTIONS === 'true';
}

/** Lists that run at once share a log, since it can have only one open group. */
export function gitHubLogFor(stream: NodeJS.WriteStream): GitHubLog {
  if (!logs.has(stream)) logs.set(stream, new GitHubLog(printerFor(stream)));
  return logs.get(stream)!;
}

/** GitHub obeys a command behind any indentation, so a quoted `::error` would make a second annotation. */
export function disarm(line: string): string {
  return isCommand(line) ? line.replace(/^\s*/, '$&> ') : line;
}

/**
 * Prints each task as a group of GitHub Actions. Groups can neither nest nor overlap, so the oldest is printed as it
 * runs, and the others wait their turn.
 */
export class GitHubLog {
  readonly #print: (lines: readonly string[]) => void;
  readonly #maxWaiting: number;
  readonly #blocks = new Fifo<Block>();
  readonly #groups = new Map<string | undefined, Block>();
  #waiting = 0;

  constructor(print: (lines: readonly string[]) => void, maxWaiting = MAX_WAITING_LENGTH) {
    this.#print = print;
    this.#maxWaiting = maxWaiting;
  }

  /** Lines in a group have no prefix, so that problem matchers find a file's name at the start. */
  write(task: Task, { title, prefix }: { title: string; prefix: string }, lines: readonly string[]): void {
    const isGrouped = belongsInGroup(task);
    const shown = lines.map((line) => {
      if (PASSED_ON.test(plainText(line))) return plainText(line);
      return isGrouped && !isCommand(line) ? line : `${prefix} ${line}`;
    });
    this.#close(task.parent);
    if (isGrouped) {
      this.#add(this.#groups.get(task.id) ?? this.#open(task.id, title), shown);
      this.#flush();
    } else {
      this.#close(task.id);
      this.writeOutside(shown);
    }
  }

  writeOutside(lines: readonly string[]): void {
    const block = { lines: [], isComplete: true };
    this.#blocks.push(block);
    this.#add(block, lines);
    this.#flush();
  }

  #open(id: string, title: string): Block {
    const block = { lines: [], isComplete: false };
    this.#blocks.push(block);
    this.#groups.set(id, block);
    this.#add(block, [`::group::${title.replaceAll('%', '%25')}`]);
    return block;
  }

  #close(id: string | undefined): void {
    const block = this.#groups.get(id);
    if (!block) return;
    this.#groups.delete(id);
    this.#add(block, ['::endgroup::']);
    block.isComplete = true;
  }

  #add(block: Block, lines: readonly string[]): void {
    for (const line of lines) block.lines.push(line);
    this.#waiting += lengthOf(lines);
  }

  #flush(): void {
    for (let block = this.#blocks.at(0); block; block = this.#blocks.at(0)) {
      const lines = block.lines.splice(0);
      this.#waiting -= lengthOf(lines);
      this.#print(lines);
      if (block.isComplete) this.#blocks.shift();
      // The groups are in the order of their blocks, so the first is the open one.
      else if (this.#waiting > this.#maxWaiting) this.#close(this.#groups.keys().next().value);
      else return;
    }
  }
}

/** How a task ended stays outside, where it shows while the group is folded. So do the logs of a service that is up. */
function belongsInGroup({ status, kind, children, restarts, keepOutput }: Task): boolean {
  return status === 'running' && kind !== 'group' && children.length === 0 && !restarts && !keepOutput;
}

function isCommand(line: string): boolean {
  return line.trimStart().startsWith('::');
}

function lengthOf(lines: readonly string[]): number {
  return lines.reduce((length, line) => length + line.length + 1, 0);
}
