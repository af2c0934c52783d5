// A stand-in for the few parts of Electron that cmdux uses, written from its documentation. The binary cannot run in CI.
import { fork } from 'node:child_process';
import { EventEmitter } from 'node:events';

export const ipcMain = new EventEmitter();

export const app = Object.assign(new EventEmitter(), {
  ready: true,
  isReady: () => app.ready,
  quit() {
    let prevented = false;
    app.emit('will-quit', { preventDefault: () => (prevented = true) });
    if (!prevented) app.emit('quit');
  },
});

export const utilityProcess = {
  fork(file, _args, { stdio = ['ignore', 'inherit', 'inherit'] } = {}) {
    const withParentPort = new URL('../middleware/runner/fixtures/port-child.js', import.meta.url);
    const child = fork(withParentPort, [file], { serialization: 'advanced', execArgv: [], stdio: [...stdio, 'ipc'] });
    const utility = new EventEmitter();
    child.on('message', (message) => utility.emit('message', structuredClone(message)));
    child.on('close', (code) => utility.emit('exit', code ?? 0));
    const postMessage = (message) => child.send(message, () => {});
    return Object.assign(utility, { postMessage, kill: () => child.kill(), stderr: child.stderr });
  },
};

/** A window's contents. `load` navigates it, and gives the port that the preload would expose to the new page. */
export function createContents() {
  const contents = new EventEmitter();
  const addFrame = (url, origin = url.startsWith('file:') ? 'file://' : /^\w+:\/\/[^/]+/.exec(url)[0]) => {
    const page = new EventEmitter();
    const frame = {
      url,
      origin,
      sent: 0,
      isDestroyed: () => false,
      send: (_channel, data) => (
        frame.sent++,
        setImmediate(() => page.emit('message', { data: structuredClone(data) }))
      ),
    };
    const postMessage = (message) =>
      setImmediate(() => ipcMain.emit('cmdux', { sender: contents, senderFrame: frame }, structuredClone(message)));
    return { frame, postMessage, on: (type, listener) => page.on(type, listener) };
  };
  const load = (...where) => {
    const port = addFrame(...where);
    contents.mainFrame = port.frame;
    contents.emit('did-navigate');
    return port;
  };
  return Object.assign(contents, { addFrame, load });
}

export const ipcRenderer = new EventEmitter();
export const contextBridge = { exposeInMainWorld: (name, api) => (contextBridge[name] = api) };
