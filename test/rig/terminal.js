import { spawnSync } from 'node:child_process';
import { join } from 'node:path';
import { execa } from 'execa';
import { onTestFinished, test, vi } from 'vitest';
import { quoteWords } from '../../reducers/mapper/quote.js';
import { scratchDirectory } from './processes.js';

const hasTmux = spawnSync('tmux', ['-V']).status === 0;

/** A test that needs tmux. Without it the test is skipped, except in CI, where it fails. */
export const terminalTest = (name, body) =>
  test(name, ({ skip }) => {
    if (!hasTmux && process.env.CI) throw new Error('CI must have tmux for the terminal tests.');
    skip(!hasTmux, 'tmux is not installed');
    return body();
  });

/**
 * Runs a program on a real terminal: a tmux server of its own, which ends with the test. With `ignoresHangUp`,
 * the shell outlives the terminal, and so the program gets no SIGHUP.
 *
 * @example
 * const terminal = await openTerminal([...argv, 'tasks', 'build'], { cwd, columns: 40 });
 * await terminal.waitFor('[y/N]');
 * await terminal.press('y', 'Enter');
 * const { exitCode, text } = await terminal.exited();
 */
export async function openTerminal(argv, { cwd, env, columns = 80, rows = 24, ignoresHangUp = false } = {}) {
  const socket = join(scratchDirectory(), 'tmux');
  const options = { cwd, env: { ...env, TMUX: undefined, LC_ALL: 'C.UTF-8' } };
  const tmux = async (...args) =>
    (await execa('tmux', ['-u', '-S', socket, '-f', '/dev/null', ...args], options)).stdout;
  // The shell outlives Ctrl-C to report the exit, and then keeps the screen up.
  const script = `trap : INT${ignoresHangUp ? ' HUP' : ''}; ${quoteWords(argv)}; echo "[exit $?]"; exec cat`;
  await tmux('new-session', '-d', '-x', String(columns), '-y', String(rows), 'sh', '-c', script);
  onTestFinished(() => tmux('kill-server'));

  const capture = async (...flags) => (await tmux('capture-pane', '-p', ...flags)).trimEnd();
  /** The screen and all that has scrolled off it. */
  const text = () => capture('-S', '-');
  /** Resolves to the visible screen, once it holds a text or a match, or satisfies a function. */
  const waitFor = (wanted) =>
    vi.waitFor(
      async () => {
        const screen = await capture();
        const isThere =
          typeof wanted === 'string' ? screen.includes(wanted) : (wanted.test?.(screen) ?? wanted(screen));
        if (!isThere) throw new Error(`The terminal never showed ${wanted}. It shows:\n${screen}`);
        return screen;
      },
      { timeout: 30_000, interval: 25 },
    );
  return {
    text,
    waitFor,
    styledText: () => capture('-e', '-S', '-'),
    press: (...keys) => tmux('send-keys', ...keys),
    resize: (width, height) => tmux('resize-window', '-x', String(width), '-y', String(height)),
    /** Closes the terminal under the program, as closing its window does. */
    hangUp: () => tmux('respawn-pane', '-k', 'cat'),
    /** One of tmux's format variables, such as `cursor_flag` or `pane_title`. */
    read: (variable) => tmux('display-message', '-p', `#{${variable}}`),
    async exited() {
      const [, code] = /\[exit (\d+)\]/.exec(await waitFor(/\[exit \d+\]/));
      return { exitCode: Number(code), text: await text() };
    },
  };
}
