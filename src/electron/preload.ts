// Built as one CommonJS file that requires only Electron, which is all that a sandboxed preload can load.
import { contextBridge, ipcRenderer } from 'electron';
import type { Port } from '../bridge/port.js';
import { CHANNEL } from './channel.js';

let listener: ((event: { data: unknown }) => void) | undefined;

// The page never gets Electron's event, whose `sender` can reach every channel.
ipcRenderer.on(CHANNEL, (_event, data: unknown) => listener?.({ data }));

contextBridge.exposeInMainWorld('cmdux', {
  postMessage: (message) => ipcRenderer.send(CHANNEL, message),
  on(type, given) {
    if (type === 'message') listener = given;
  },
} satisfies Port);
