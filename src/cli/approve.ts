import type { Interface } from 'node:readline';
import { isatty } from 'node:tty';
import { discardBuffer, releaseBuffer } from '../../reducers/buffer/actions.js';
import type { Engine } from '../engine/engine.js';
import { canRedraw, ignoreOutputErrors } from '../renderers/terminal.js';
import { spelledOut } from '../renderers/text.js';
import { warn } from './exit.js';

/** A held run or task. `signal` aborts when it is no longer held, which takes the question back. */
export interface Hold {
  id: string;
  /** The command, or the title of a task that has none. */
  name: string;
  /** The runner, unless it is the engine's own. */
  on?: string;
  /** Why the policy asks. */
  reason?: string;
  signal?: AbortSignal;
}

/** Read at the start, because a terminal that has closed since then no longer counts as one. */
const HAD_TERMINAL = isatty(0) && isatty(2);

type Interruption = 'SIGINT' | 'SIGHUP';
type Answer = 'yes' | 'no' | Interruption;

/**
 * Releases or discards what has `hold: true`: by `--yes`, by asking on the terminal, or else by refusing. While it
 * asks, Ctrl-C is a key and not a signal, and a closed terminal shows before its SIGHUP comes. Both go to `interrupt`.
 */
export async function settleHold(
  engine: Engine,
  { id, name, on, reason, signal }: Hold,
  { yes, interrupt }: { yes?: boolean; interrupt: (signal: Interruption) => void },
): Promise<void> {
  const what = `\`${spelledOut(name)}\`${on ? ` on ${spelledOut(on)}` : ''}`;
  const answer = yes
    ? 'yes'
    : await ask(`${what}${reason ? ` (${spelledOut(reason).replace(/\.$/, '')})` : ''}`, signal);
  if (answer === 'SIGINT' || answer === 'SIGHUP') interrupt(answer);
  engine.dispatch(answer === 'yes' ? releaseBuffer(id) : discardBuffer(id));
}

async function ask(name: string, signal: AbortSignal | undefined): Promise<Answer> {
  if (!HAD_TERMINAL) {
    warn(`${name} needs approval, and there is no terminal to ask on. Pass --yes to approve it.`);
    return 'no';
  }
  if (!isatty(0)) return 'SIGHUP';
  ignoreOutputErrors();
  const question = `Run ${name}? [y/N] `;
  const { createInterface } = await import('node:readline');
  // The screen draws the question and what is typed, under any live tree. A dumb terminal echoes by itself.
  const screen = canRedraw(process.stderr) ? (await import('../renderers/live/screen.js')).screen : undefined;
  // If the input ended during an earlier question, no event will ever come, so the answer is no.
  if (signal?.aborted || !process.stdin.readable) return 'no';
  let reader: Interface;
  try {
    reader = createInterface({ input: process.stdin, terminal: screen !== undefined, signal });
  } catch {
    // A terminal that has closed cannot enter raw mode.
    return 'SIGHUP';
  }
  const hide = screen?.show({ prompt: () => question + spelledOut(reader.line) });
  if (!screen) process.stderr.write(question);

  const answer = await readAnswer(reader);
  hide?.();
  if (screen && !signal?.aborted) process.stderr.write(`${question}${answer === 'SIGINT' ? '^C' : answer}\n`);
  return answer;
}

/** Resolves however the input ends. If it did not, the process would exit before a pending signal was handled. */
function readAnswer(reader: Interface): Promise<Answer> {
  return new Promise((resolve) => {
    const close = (given: Answer): void => {
      resolve(given);
      reader.close();
    };
    reader.once('line', (line) => close(/^y(es)?$/i.test(line.trim()) ? 'yes' : 'no'));
    reader.once('SIGINT', () => close('SIGINT'));
    // A terminal that is closing fails the read, and fails again as the reader leaves raw mode.
    reader.once('error', () => close('SIGHUP')).on('error', () => {});
    // A closed terminal ends the input just as Ctrl-D does. `isatty` tells the two apart.
    reader.once('close', () => resolve(isatty(0) ? 'no' : 'SIGHUP'));
  });
}
