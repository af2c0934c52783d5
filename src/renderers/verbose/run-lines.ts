import { describeGap } from '../../../common/text/counts.js';
import { LineSplitter } from '../../../common/text/line-splitter.js';
import type { OutputStream, Run } from '../../../reducers/runs/run.js';
import type { CommandsAction } from '../../../reducers/state/actions.js';
import type { Paint } from '../terminal.js';
import { oneLine, plainLine, spelledOut } from '../text.js';

/** Output comes in pieces, and only whole lines are printed, so that tasks never cut into each other's. */
export class RunLines {
  readonly #paint: Paint;
  readonly #splitters = new Map<string, Record<OutputStream, LineSplitter>>();

  constructor(paint: Paint) {
    this.#paint = paint;
  }

  take({ id, command, status, attempts }: Run, action: CommandsAction): string[] {
    const paint = this.#paint;
    switch (action.type) {
      case 'MAP_AND_RUN':
        return status === 'held' ? [paint('yellow', `? held: ${spelledOut(command)}`)] : [];
      case 'EXEC_REQUEST':
        return [paint('dim', `$ ${spelledOut(command)}`)];
      case 'RUN_OUTPUT': {
        const { chunks, skipped } = action.payload;
        const gap = skipped ? [...this.#flushStream(id, chunks[0]!.stream), paint('dim', describeGap(skipped))] : [];
        return [...gap, ...chunks.flatMap(({ stream, text }) => this.#split(id, stream, text))];
      }
      case 'RUN_RETRYING':
        return [...this.#flush(id), paint('yellow', `↻ retry ${attempts}: ${oneLine(action.payload.error.message)}`)];
      default:
        return this.#flush(id);
    }
  }

  #split(id: string, stream: OutputStream, text: string): string[] {
    if (!this.#splitters.has(id)) this.#splitters.set(id, { stdout: new LineSplitter(), stderr: new LineSplitter() });
    return this.#splitters.get(id)![stream].split(text).map(plainLine);
  }

  #flushStream(id: string, stream: OutputStream): string[] {
    return this.#splitters.get(id)?.[stream].flush().map(plainLine) ?? [];
  }

  #flush(id: string): string[] {
    const splitters = Object.values(this.#splitters.get(id) ?? {});
    this.#splitters.delete(id);
    return splitters.flatMap((splitter) => splitter.flush()).map(plainLine);
  }
}
