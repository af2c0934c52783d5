import { internalsOf, type EngineInternals } from '../../../middleware/engine/internals.js';
import type { Port } from '../port.js';
import { checkAccess, type Access } from './access.js';
import { RateLimiter } from './rate-limiter.js';
import { Session } from './session.js';

export interface ServingInternals extends EngineInternals {
  serve: (port: Port, access: Access) => () => void;
}

/**
 * Gives an engine the host's end of the bridge, for `serveEngine` to call. Pages import `cmdux/bridge` too, so that
 * entry point takes only types from this folder.
 */
export function makeServable<Commands extends object>(commands: Commands): Commands {
  const internals = internalsOf(commands) as ServingInternals;
  internals.serve = (port, access) => {
    const session = new Session(internals, port, checkAccess(access), new RateLimiter());
    return () => session.close();
  };
  return commands;
}
