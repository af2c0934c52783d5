import { app } from 'electron';
import type { Commands } from '../../middleware/engine/commands.js';

/**
 * Makes quitting wait for `engine.close()`. Commands and clean-up that take over `timeout` ms are killed.
 *
 * @example
 * closeOnQuit(engine);
 */
export function closeOnQuit(engine: Pick<Commands, 'close'>, { timeout = 10_000 }: { timeout?: number } = {}): void {
  let phase: 'running' | 'closing' | 'closed' = 'running';
  // Not `before-quit`: a window can still call that one off, and the engine would stay closed.
  app.on('will-quit', (event) => {
    if (phase === 'closed') return;
    event.preventDefault();
    if (phase === 'closing') return;
    phase = 'closing';
    const timer = setTimeout(() => void engine.close({ force: true }), timeout);
    void engine.close().finally(() => {
      clearTimeout(timer);
      phase = 'closed';
      // Electron ignores a quit until it has finished calling the last one off.
      setImmediate(() => app.quit());
    });
  });
}
