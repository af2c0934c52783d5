import { internalsOf } from '../../middleware/engine/internals.js';
import type { Access } from './host/access.js';
import type { ServingInternals } from './host/make-servable.js';
import type { Port } from './port.js';

/**
 * Lets the client at the other end of a port see the engine's state, and dispatch what `access` allows.
 * Returns the function that stops serving. What the client started runs on.
 *
 * @example
 * const stop = serveEngine(engine, port, { allow: ['g s', { alias: 'g l', args: true }] });
 */
export function serveEngine(engine: { close(): unknown }, port: Port, access: Access = {}): () => void {
  return (internalsOf(engine) as ServingInternals).serve(port, access);
}
