import { EventEmitter } from 'node:events';
import { ipcMain, type IpcMainEvent, type WebContents, type WebFrameMain } from 'electron';
import { hostOf } from '../../middleware/commands/host.js';
import { checkAccess, type Access } from '../bridge/host/access.js';
import { serveEngine } from '../bridge/host/serve-engine.js';
import { openWire, type Port } from '../bridge/port.js';
import { badInput } from '../../reducers/validation/errors.js';
import { CHANNEL } from './channel.js';
import { trustOrigins } from './origins.js';

/**
 * Which pages are served, and what they may do.
 *
 * @example
 * const access: WindowAccess = { origins: ['app://main', 'http://localhost:5173'], allow: ['g s'] };
 */
export interface WindowAccess extends Access {
  /** Origins, or for a local page its whole `file:` URL. */
  origins: readonly (string | URL)[];
}

/** After any of these, the page that was served is gone. */
const PAGE_ENDINGS = ['did-navigate', 'render-process-gone', 'destroyed'];

/**
 * Serves the engine to the top frame of each window whose page is in `origins`. Returns the function that stops.
 *
 * @example
 * serveWindows(engine, { origins: [pathToFileURL(page)], allow: ['g s'] });
 */
export function serveWindows(engine: { close(): unknown }, { origins, ...access }: WindowAccess): () => void {
  // Faults in the arguments show now, and not when the first window connects.
  hostOf(engine);
  checkAccess(access);
  const isTrusted = trustOrigins(origins);
  if (ipcMain.listenerCount(CHANNEL) > 0) throw badInput('Windows are served already. Stop that first.');
  const served = new Map<WebContents, EventEmitter>();

  const open = (contents: WebContents, frame: WebFrameMain): EventEmitter => {
    const port = portTo(frame);
    const stop = serveEngine(engine, port, access);
    const end = (): void => void port.emit('close');
    for (const ending of PAGE_ENDINGS) (contents as EventEmitter).on(ending, end);
    port.once('stop', stop).once('close', () => {
      for (const ending of PAGE_ENDINGS) (contents as EventEmitter).off(ending, end);
      served.delete(contents);
    });
    served.set(contents, port);
    return port;
  };

  // Every message is checked, since a frame can navigate between two of them. `senderFrame` is null once it has.
  const receive = ({ sender, senderFrame: frame }: IpcMainEvent, data: { type?: unknown } | undefined): void => {
    if (!frame || frame.detached) return;
    if (frame !== sender.mainFrame || !isTrusted(frame)) return data?.type === 'hello' ? turnAway(frame) : undefined;
    const port = served.get(sender) ?? open(sender, frame);
    port.emit('message', { data });
    if (data?.type === 'bye') port.emit('close');
  };

  ipcMain.on(CHANNEL, receive);
  return () => {
    ipcMain.off(CHANNEL, receive);
    for (const port of served.values()) for (const event of ['stop', 'close']) port.emit(event);
  };
}

function portTo(frame: WebFrameMain): EventEmitter & Port {
  return Object.assign(new EventEmitter(), { postMessage: (message: unknown) => frame.send(CHANNEL, message) });
}

/** So that the page's `connectEngine` fails at once. */
function turnAway(frame: WebFrameMain): void {
  const ignore = (): void => {};
  openWire(portTo(frame), ignore, ignore).close();
}
