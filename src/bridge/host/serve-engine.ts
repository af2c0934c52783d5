import { internalsOf } from '../../../middleware/engine/internals.js';
import type { Port } from '../port.js';
import { checkAccess, type Access } from './access.js';
import { RateLimiter } from './rate-limiter.js';
import { Session } from './session.js';

/**
 * Lets the client at the other end of a port see the engine's state, and dispatch what `access` allows.
 * Returns the function that stops serving. What the client started runs on.
 *
 * @example
 * const stop = serveEngine(engine, port, { allow: ['g s', { alias: 'g l', args: true }] });
 */
export function serveEngine(engine: { close(): unknown }, port: Port, access: Access = {}): () => void {
  const session = new Session(internalsOf(engine), port, checkAccess(access), new RateLimiter());
  return () => session.close();
}
