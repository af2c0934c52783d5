// A stand-in for the few parts of Electron that cmdux uses, written from its source. The binary cannot run in CI.
import { fork } from 'node:child_process';
import { EventEmitter } from 'node:events';
import { PassThrough } from 'node:stream';

export const ipcMain = new EventEmitter();

let isQuitting = false;

export const app = Object.assign(new EventEmitter(), {
  ready: true,
  isReady: () => app.ready,
  /** As Browser::Quit, which ignores a call until the last `will-quit`, and the microtasks after it, have returned. */
  quit() {
    if (isQuitting) return;
    isQuitting = true;
    setImmediate(() => (isQuitting = false));
    if (!isPrevented('before-quit') && !isPrevented('will-quit')) app.emit('quit');
  },
});

function isPrevented(event) {
  let prevented = false;
  app.emit(event, { preventDefault: () => (prevented = true) });
  return prevented;
}

export const utilityProcess = {
  fork(file, _args, { stdio = ['ignore', 'inherit', 'inherit'] } = {}) {
    if (!app.ready) throw new TypeError('utilityProcess cannot be created before app is ready.');
    if (stdio[0] !== 'ignore') throw new Error('stdin value other than ignore is not supported.');
    const withParentPort = new URL('../middleware/runner/fixtures/port-child.js', import.meta.url);
    const child = fork(withParentPort, [file], { serialization: 'advanced', execArgv: [], stdio: [...stdio, 'ipc'] });
    const stderr = child.stderr && new PassThrough();
    const utility = Object.assign(new EventEmitter(), {
      stderr,
      postMessage: (message) => void child.send(structuredClone(message), () => {}),
      kill: () => utility.pid !== undefined && child.kill(),
    });
    // There is no process, and nothing to kill, until some turns of the loop later.
    setImmediate(setImmediate, () => {
      utility.pid = child.pid;
      utility.emit('spawn');
    });
    child.on('message', (message) => utility.pid && utility.emit('message', structuredClone(message)));
    // Nothing orders `exit` and the pipe, so this takes the worst order: all of stderr comes afterwards.
    const printed = child.stderr?.pipe(new PassThrough());
    child.on('exit', (code) => {
      utility.pid = undefined;
      utility.emit('exit', code ?? 0);
      utility.stderr = null;
      stderr?.removeAllListeners();
      setImmediate(() => printed?.pipe(stderr));
    });
    return utility;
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
