import { discardBuffer, releaseBuffer } from '../../reducers/buffer/actions.js';
import type { Run } from '../../reducers/runs/run.js';
import type { Engine } from '../engine/engine.js';
import { warn } from './exit.js';

/** Releases or discards a run with `hold: true`: by `--yes`, by asking on the terminal, or else by refusing. */
export async function settleHold(engine: Engine, run: Run, yes: boolean | undefined): Promise<void> {
  const approved = yes ?? (await ask(run.command));
  engine.dispatch(approved ? releaseBuffer(run.id) : discardBuffer(run.id));
}

async function ask(command: string): Promise<boolean> {
  if (!process.stdin.isTTY || !process.stderr.isTTY) {
    warn(`\`${command}\` needs approval, and there is no terminal to ask on. Pass --yes to approve it.`);
    return false;
  }
  const { createInterface } = await import('node:readline');
  const prompt = createInterface({ input: process.stdin, output: process.stderr });
  return new Promise<boolean>((resolve) => {
    prompt.once('close', () => resolve(false));
    prompt.question(`Run \`${command}\`? [y/N] `, (answer) => resolve(/^y(es)?$/i.test(answer.trim())));
  }).finally(() => prompt.close());
}
