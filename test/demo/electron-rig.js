// Runs the demo's built main.cjs on the stand-in for Electron. Its window is a page of real Chromium.
import { EventEmitter, once } from 'node:events';
import { copyFileSync, cpSync, mkdirSync, readFileSync, symlinkSync, writeFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { delimiter, dirname, join } from 'node:path';
import { compileFunction } from 'node:vm';
import { execa } from 'execa';
import { onTestFinished, vi } from 'vitest';
import { root } from '../../scripts/bundle.js';
import { openPage } from '../rig/browser.js';
import { app, ipcMain, utilityProcess } from '../rig/electron.js';
import { gitRepository } from '../rig/engine.js';
import { scratchDirectory } from '../rig/processes.js';

const demo = join(root, 'demo/electron');

/** Builds a copy, so that the demo needs no install of its own. */
export async function buildDemo(directory) {
  const copy = join(directory, 'demo');
  cpSync(demo, copy, { recursive: true, filter: (path) => path !== join(demo, 'node_modules') });
  mkdirSync(join(copy, 'node_modules'));
  symlinkSync(root, join(copy, 'node_modules/cmdux'));
  symlinkSync(join(root, 'node_modules'), join(directory, 'node_modules'));
  await execa(process.execPath, [join(copy, 'build.js')]);
  return join(copy, 'dist');
}

/** Starts the app in a new repository, and quits it when the test finishes. */
export async function startDemo(dist, { isPackaged = false } = {}) {
  const repository = gitRepository();
  for (const name of ['count.mjs', 'server.mjs', 'setup.mjs']) copyFileSync(join(demo, name), join(repository, name));
  startAsFromTheDock();
  const { appPath, fs } = isPackaged ? pack(repository) : { appPath: repository };
  const userData = scratchDirectory();

  const page = await openPage('about:blank', { viewport: { width: 760, height: 720 } });
  const window = await new Promise((opened, failed) => {
    function BrowserWindow(options) {
      const webContents = new EventEmitter();
      webContents.setWindowOpenHandler = (handler) => (webContents.openWindow = handler);
      const window = { ...options, webContents };
      return { webContents, loadURL: (url) => load(page, window, url).then(() => opened(window), failed) };
    }
    Object.assign(app, { isPackaged, whenReady: async () => {}, getAppPath: () => appPath, getPath: () => userData });
    runMain(join(dist, 'main.cjs'), { electron: { app, ipcMain, utilityProcess, BrowserWindow }, 'node:fs': fs });
  });
  onTestFinished(quit);
  return { page, window, repository };
}

/** Only the login shell's profile puts Node on PATH. */
function startAsFromTheDock() {
  const home = scratchDirectory();
  writeFileSync(join(home, '.profile'), `export PATH='${dirname(process.execPath)}${delimiter}${process.env.PATH}'`);
  onTestFinished(() => vi.unstubAllEnvs());
  for (const [name, value] of Object.entries({ HOME: home, SHELL: '/bin/sh', PATH: '/usr/bin:/bin' })) {
    vi.stubEnv(name, value);
  }
}

/** The app's path is then a file, which only the main process's `fs` can read into. It is started in the repository. */
function pack(repository) {
  const appPath = join(scratchDirectory(), 'app.asar');
  writeFileSync(appPath, '');
  const cwd = vi.spyOn(process, 'cwd').mockReturnValue(repository);
  onTestFinished(() => cwd.mockRestore());
  const read = (path, ...rest) => readFileSync(typeof path === 'string' ? path.replace(appPath, demo) : path, ...rest);
  return { appPath, fs: { ...createRequire(import.meta.url)('node:fs'), readFileSync: read } };
}

function runMain(file, modules) {
  const main = compileFunction(readFileSync(file, 'utf8'), ['require', '__dirname'], { filename: file });
  main((name) => modules[name] ?? createRequire(file)(name), dirname(file));
}

async function quit() {
  const gone = once(app, 'quit');
  app.emit('window-all-closed');
  await gone;
  app.removeAllListeners();
  ipcMain.removeAllListeners();
}

async function load(page, { webContents, webPreferences }, url) {
  // As in Electron, what is sent to a page that has gone is lost without a word.
  const send = (...message) =>
    page.evaluate((text) => globalThis.fromMain(text), JSON.stringify(message)).catch(() => {});
  const frame = (webContents.mainFrame = { url, origin: 'file://', isDestroyed: () => false, send });
  page.on('framenavigated', () => webContents.emit('did-navigate'));
  await page.exposeFunction('toMain', (channel, data) => {
    ipcMain.emit(channel, { sender: webContents, senderFrame: frame }, data);
  });
  const preload = readFileSync(webPreferences.preload, 'utf8');
  await page.addInitScript(`((require, module, exports) => {\n${preload}\n})(${requireInSandbox}, {}, {})`);
  await page.goto(url);
}

/** Runs in the page. */
function requireInSandbox(name) {
  if (name !== 'electron') throw new Error(`A sandboxed preload cannot load ${name}.`);
  return {
    contextBridge: { exposeInMainWorld: (key, api) => (globalThis[key] = Object.freeze({ ...api })) },
    ipcRenderer: {
      send: (channel, data) => void globalThis.toMain(channel, data),
      on(wanted, listener) {
        globalThis.fromMain = (text) => {
          const [channel, data] = JSON.parse(text);
          if (channel === wanted) listener({}, data);
        };
      },
    },
  };
}
