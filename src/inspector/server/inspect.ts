import { once } from 'node:events';
import { createServer, type Server } from 'node:http';
import type { AddressInfo } from 'node:net';
import * as v from 'valibot';
import type { Commands } from '../../../middleware/engine/commands.js';
import { parseOrThrow, fields } from '../../../common/validation/check.js';
import { CmduxError, messageOf } from '../../../common/errors.js';
import { engineSubject } from './engine-subject.js';
import { Guard, LOOPBACK } from './guard.js';
import { Pages } from './pages.js';
import { route } from './routes.js';
import { directorySubject } from './directory-subject.js';

/**
 * How to serve the inspector.
 *
 * @example
 * await inspect(engine, { port: 7700 });
 */
export interface InspectOptions {
  /** The default is any free port. */
  port?: number;
}

/**
 * An inspector that is being served.
 *
 * @example
 * const { url, close }: Inspector = await inspect(engine);
 */
export interface Inspector {
  /** It holds the token, so whoever has it can see the history and press the buttons. */
  url: string;
  /** Disconnects every page and stops listening. The engine goes on. */
  close(this: void): Promise<void>;
}

const OUT_OF_RANGE = 'must be a whole number from 0 to 65535';
const optionsSchema = fields({
  port: v.optional(
    v.pipe(v.number(), v.integer(OUT_OF_RANGE), v.minValue(0, OUT_OF_RANGE), v.maxValue(65_535, OUT_OF_RANGE)),
    0,
  ),
});

/**
 * Serves the inspector on loopback, for a live engine, a directory of recordings or one recording. It prints nothing
 * and opens nothing. For an engine, it keeps the process alive only while a page is connected.
 *
 * @example
 * const { url } = await inspect(engine);
 * console.log(`Inspector: ${url}`);
 */
export async function inspect(source: Commands | string, options: InspectOptions = {}): Promise<Inspector> {
  const { port } = parseOrThrow(optionsSchema, options, 'options');
  const pages = new Pages(typeof source === 'string' ? directorySubject(source) : engineSubject(source));
  const server = createServer();
  const guard = new Guard(await listen(server, port));
  server.on('request', (request, response) => void route({ request, response, guard, pages }));
  if (typeof source !== 'string') server.unref().on('connection', (socket) => socket.unref());

  const closed = new Promise<void>((resolve) => server.once('close', resolve));
  return {
    url: guard.url,
    close() {
      server.close().closeAllConnections();
      return closed;
    },
  };
}

async function listen(server: Server, port: number): Promise<number> {
  try {
    await once(server.listen(port, LOOPBACK), 'listening');
    return (server.address() as AddressInfo).port;
  } catch (thrown) {
    const message = `The inspector cannot listen on port ${port}. Choose another, or leave it out. ${messageOf(thrown)}`;
    throw new CmduxError({ code: 'IO_ERROR', message });
  }
}
