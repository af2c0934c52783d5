import { discardBuffer, releaseBuffer } from '../../reducers/buffer/actions.js';
import type { Engine } from '../engine/engine.js';
import { canRedraw } from '../renderers/terminal.js';
import { spelledOut } from '../renderers/text.js';
import { warn } from './exit.js';

/** A held run or task. `signal` aborts when it is no longer held, which takes the question back. */
export interface Hold {
  id: string;
  /** The command, or the title of a task that has none. */
  name: string;
  signal?: AbortSignal;
}

type Answer = 'yes' | 'no' | 'interrupted';

/**
 * Releases or discards what has `hold: true`: by `--yes`, by asking on the terminal, or else by refusing. While it
 * asks, Ctrl-C is a key and not a signal, so it goes to `interrupt`.
 */
export async function settleHold(
  engine: Engine,
  { id, name, signal }: Hold,
  { yes, interrupt }: { yes?: boolean; interrupt: () => void },
): Promise<void> {
  const answer = yes ? 'yes' : await ask(`\`${spelledOut(name)}\``, signal);
  if (answer === 'interrupted') interrupt();
  engine.dispatch(answer === 'yes' ? releaseBuffer(id) : discardBuffer(id));
}

async function ask(name: string, signal: AbortSignal | undefined): Promise<Answer> {
  if (!process.stdin.isTTY || !process.stderr.isTTY) {
    warn(`${name} needs approval, and there is no terminal to ask on. Pass --yes to approve it.`);
    return 'no';
  }
  const question = `Run ${name}? [y/N] `;
  const { createInterface } = await import('node:readline');
  // The screen draws the question and what is typed, under any live tree. A dumb terminal echoes by itself.
  const screen = canRedraw(process.stderr) ? (await import('../renderers/live/screen.js')).screen : undefined;
  if (signal?.aborted) return 'no';
  const reader = createInterface({ input: process.stdin, terminal: screen !== undefined, signal });
  // A terminal that has closed ends the input, and then fails as the reader leaves raw mode.
  reader.on('error', () => {});
  const hide = screen?.show({ prompt: () => question + spelledOut(reader.line) });
  if (!screen) process.stderr.write(question);

  const answer = await new Promise<Answer>((resolve) => {
    const close = (given: Answer): void => {
      resolve(given);
      reader.close();
    };
    reader.once('line', (line) => close(/^y(es)?$/i.test(line.trim()) ? 'yes' : 'no'));
    reader.once('SIGINT', () => close('interrupted')).once('close', () => resolve('no'));
  });
  hide?.();
  if (screen && !signal?.aborted) process.stderr.write(`${question}${answer === 'interrupted' ? '^C' : answer}\n`);
  return answer;
}
