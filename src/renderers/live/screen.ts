import { hookSuspend } from '../../../middleware/runner/tree/suspend-hook.js';
import { plainText } from '../text.js';
import { Canvas } from './canvas.js';
import { FRAME_MS } from './look.js';

export interface Size {
  columns: number;
  rows: number;
}

/** A list's tree, or a question. */
export interface Panel {
  draw?(size: Size): string[];
  /** Stands last, with the cursor behind it. */
  prompt?(): string;
  /** While this is true, a command has the terminal and nothing is drawn. */
  needsTerminal?(): boolean;
}

/** The live area at the bottom of the terminal. Whatever else the process prints goes above it. */
class Screen {
  readonly #terminals = [process.stdout, process.stderr].filter(({ isTTY }) => isTTY);
  readonly #panels = new Set<Panel>();
  readonly #canvas = new Canvas();
  #close?: () => void;
  #isWriting = false;
  /** Someone else has written a line and not ended it, such as a question of the app's own. */
  #isMidLine = false;

  /** What panels may fill. The last column would wrap, and the last row is the cursor's. */
  get size(): Size {
    const { columns, rows } = this.#window;
    return { columns: Math.max(1, columns - 1), rows: Math.max(1, rows - 1) };
  }

  /** A terminal that has not been told its size gives 0. */
  get #window(): Size {
    return { columns: this.#terminals[0]!.columns || 80, rows: this.#terminals[0]!.rows || 24 };
  }

  /** Returns the function that takes the panel away. */
  show(panel: Panel): () => void {
    this.#panels.add(panel);
    this.#close ??= this.#open();
    this.paint();
    return () => {
      this.#panels.delete(panel);
      if (this.#isMidLine) this.#write('\n');
      this.#isMidLine = false;
      this.paint();
      if (this.#panels.size > 0) return;
      this.#close?.();
      this.#close = undefined;
    };
  }

  paint(): void {
    const panels = [...this.#panels];
    if (this.#isMidLine || panels.some((panel) => panel.needsTerminal?.())) return this.#erase();
    const trees = panels.filter((panel) => 'draw' in panel);
    const { columns, rows } = this.size;
    const share = { columns, rows: Math.max(1, Math.floor(rows / trees.length)) };
    const lines = trees.slice(0, rows).flatMap((panel) => panel.draw!(share));
    const prompt = panels.find((panel) => 'prompt' in panel)?.prompt!() ?? '';
    this.#write(this.#canvas.draw(lines, prompt, this.#window));
  }

  #open(): () => void {
    const timer = setInterval(() => this.paint(), FRAME_MS).unref();
    const restorers = this.#terminals.map((stream) => this.#giveWayTo(stream));
    // The shell writes under the frame while we are suspended, so the frame is no longer where we left it.
    const unhook = hookSuspend(() => this.#canvas.forget());
    return () => {
      clearInterval(timer);
      unhook();
      for (const restore of restorers) restore();
    };
  }

  /** Erases the frame before anyone else writes. The next frame is drawn under what they wrote. */
  #giveWayTo(stream: NodeJS.WriteStream): () => void {
    // eslint-disable-next-line @typescript-eslint/unbound-method -- It is put back as it was.
    const original = stream.write;
    const write = (...args: Parameters<typeof original>): boolean => {
      if (!this.#isWriting && this.#panels.size > 0) {
        this.#erase();
        const text = plainText(typeof args[0] === 'string' ? args[0] : Buffer.from(args[0]).toString());
        if (text) this.#isMidLine = !text.endsWith('\n');
      }
      return original.apply(stream, args);
    };
    stream.write = write as typeof original;
    return () => {
      if (stream.write === write) stream.write = original;
    };
  }

  #erase(): void {
    this.#write(this.#canvas.draw([], '', this.#window));
  }

  #write(text: string): void {
    this.#isWriting = true;
    try {
      if (text) this.#terminals[0]!.write(text);
    } finally {
      this.#isWriting = false;
    }
  }
}

/** A process has one terminal, so all its lists share one screen. */
export const screen = new Screen();
