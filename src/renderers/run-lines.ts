import { describeGap } from '../../common/text/counts.js';
import { LineSplitter } from '../../common/text/line-splitter.js';
import type { OutputStream, Run } from '../../reducers/runs/run.js';
import type { CommandsAction } from '../../reducers/state/actions.js';
import { createLineCleaner } from './color.js';
import type { Paint } from './terminal.js';
import { oneLine, spelledOut } from './text.js';

interface StreamLines {
  splitter: LineSplitter;
  clean: (line: string) => string;
}

/** Output comes in pieces, and only whole lines are printed, so that tasks never cut into each other's. */
export class RunLines {
  readonly #paint: Paint;
  readonly #keepsColor: boolean;
  readonly #streams = new Map<string, Record<OutputStream, StreamLines>>();

  constructor(paint: Paint, keepsColor: boolean) {
    this.#paint = paint;
    this.#keepsColor = keepsColor;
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
    if (!this.#streams.has(id)) this.#streams.set(id, { stdout: this.#openStream(), stderr: this.#openStream() });
    const { splitter, clean } = this.#streams.get(id)![stream];
    return splitter.split(text).map(clean);
  }

  #openStream(): StreamLines {
    return { splitter: new LineSplitter(), clean: createLineCleaner(this.#keepsColor) };
  }

  #flushStream(id: string, stream: OutputStream): string[] {
    const lines = this.#streams.get(id)?.[stream];
    return lines ? lines.splitter.flush().map(lines.clean) : [];
  }

  #flush(id: string): string[] {
    const lines = [...this.#flushStream(id, 'stdout'), ...this.#flushStream(id, 'stderr')];
    this.#streams.delete(id);
    return lines;
  }
}
