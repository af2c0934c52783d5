import { EventEmitter } from 'node:events';
import { ipcMain, type IpcMainEvent, type WebContents, type WebFrameMain } from 'electron';
import { internalsOf } from '../../middleware/engine/internals.js';
import { checkAccess, type Access } from '../bridge/host/access.js';
import { RateLimiter } from '../bridge/host/rate-limiter.js';
import { Session } from '../bridge/host/session.js';
import { openWire, type Message } from '../bridge/port.js';
import { badInput } from '../../common/errors.js';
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
  const internals = internalsOf(engine);
  const grants = checkAccess(access);
  const isTrusted = trustOrigins(origins);
  if (ipcMain.listenerCount(CHANNEL) > 0) throw badInput('Windows are served already. Stop that first.');
  const served = new Map<WebContents, EventEmitter>();
  // By window, so that a page cannot start its limits afresh by reloading or by connecting again.
  const limiters = new WeakMap<WebContents, RateLimiter>();
  // Under `see: 'own'` a page that reloads would otherwise lose sight of its runs for good.
  const owners = new WeakMap<WebContents, Map<string, Set<string>>>();

  const ownPrefixesOf = (contents: WebContents, { origin, url }: WebFrameMain): Set<string> => {
    // Local files share one origin, so each counts as its own.
    const site = url.startsWith('file:') ? new URL(url).pathname : origin;
    const sites = owners.get(contents) ?? new Map<string, Set<string>>();
    const prefixes = sites.get(site) ?? new Set();
    owners.set(contents, sites.set(site, prefixes));
    return prefixes;
  };

  const open = (contents: WebContents, frame: WebFrameMain): void => {
    const port = Object.assign(new EventEmitter(), { postMessage });
    const end = (): void => void port.emit('close');
    // A frame outlives its page, and an error page comes with no `did-navigate`, so what goes out is checked too.
    function postMessage(message: Message): void {
      if (!isLive(frame)) return end();
      if (!isTrusted(frame) && message.type !== 'bye') return void port.emit('stop');
      frame.send(CHANNEL, message);
      if (message.type === 'bye') end();
    }
    for (const ending of PAGE_ENDINGS) (contents as EventEmitter).on(ending, end);
    if (!limiters.has(contents)) limiters.set(contents, new RateLimiter());
    const ownPrefixes = grants.see === 'own' ? ownPrefixesOf(contents, frame) : undefined;
    const session = new Session(internals, port, grants, limiters.get(contents)!, ownPrefixes);
    port.once('stop', () => session.close());
    port.once('close', () => {
      for (const ending of PAGE_ENDINGS) (contents as EventEmitter).off(ending, end);
      served.delete(contents);
    });
    served.set(contents, port);
  };

  // Every message is checked, since a frame can navigate between two of them.
  const receive = ({ sender, senderFrame: frame }: IpcMainEvent, data: { type?: unknown } | undefined): void => {
    if (!isLive(frame)) return;
    const isTop = frame === sender.mainFrame;
    if (!isTop || !isTrusted(frame)) {
      if (isTop) served.get(sender)?.emit('stop');
      return data?.type === 'hello' ? turnAway(frame) : undefined;
    }
    // Anything else is left over from a connection that has ended, and must not run.
    if (data?.type === 'hello' && !served.has(sender)) open(sender, frame);
    served.get(sender)?.emit('message', { data });
    if (data?.type === 'bye') served.get(sender)?.emit('close');
  };

  ipcMain.on(CHANNEL, receive);
  return () => {
    ipcMain.off(CHANNEL, receive);
    for (const port of served.values()) port.emit('stop');
  };
}

/** Sending to a frame that has gone does not throw. Electron prints an error each time. */
function isLive(frame: WebFrameMain | null): frame is WebFrameMain {
  return frame !== null && !frame.isDestroyed() && !frame.detached;
}

/** So that the page's `connectEngine` fails at once. */
function turnAway(frame: WebFrameMain): void {
  const ignore = (): void => {};
  openWire({ postMessage: (message) => frame.send(CHANNEL, message), on: ignore }, ignore, ignore).close();
}
