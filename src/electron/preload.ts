// Built as one CommonJS file that requires only Electron, which is all that a sandboxed preload can load.
import { contextBridge, ipcRenderer } from 'electron';
import type { Port } from '../bridge/port.js';
import { CHANNEL } from './channel.js';

// One of each, because a function loses its identity across the context bridge and could never be removed.
const listeners: Partial<Record<string, (event: unknown) => void>> = {};

// The page never gets Electron's event, whose `sender` can reach every channel.
ipcRenderer.on(CHANNEL, (_event, data: unknown) => listeners.message?.({ data }));

contextBridge.exposeInMainWorld('cmdux', {
  postMessage: (message) => ipcRenderer.send(CHANNEL, message),
  on(type, listener) {
    // A new connection takes over, as after a hot reload. The last one's handles must not wait for ever.
    if (type === 'message') listeners.close?.({});
    listeners[type] = listener;
  },
} satisfies Port);
