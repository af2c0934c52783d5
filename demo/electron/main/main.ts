import { mkdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { createEngine } from 'cmdux';
import { closeOnQuit, loadShellEnvironment, serveWindows, utilityRunner } from 'cmdux/electron';
import { app, BrowserWindow } from 'electron';
import { access, backend, createMappings, policy } from './commands.js';

const page = pathToFileURL(join(__dirname, 'index.html'));

app.on('window-all-closed', () => app.quit());
void app.whenReady().then(() => {
  startEngine();
  return openWindow();
});

function startEngine(): void {
  const engine = createEngine({
    mappings: createMappings(placeScripts()),
    policy,
    unmapped: 'refuse',
    keepFinished: 50,
    // Once packed, the app's path is an archive, where no command can start.
    defaults: { cwd: app.isPackaged ? process.cwd() : app.getAppPath() },
    runner: utilityRunner({ file: join(__dirname, 'helper.cjs') }),
  });
  closeOnQuit(engine);
  // The server needs the shell's PATH to find Node, so a slow start is worth waiting for.
  void loadShellEnvironment(engine, { timeout: 60_000 }).then(
    (loaded) => loaded.ok || console.warn(loaded.error.message),
  );
  void engine.runTasks(backend);
  serveWindows(engine, { origins: [page], ...access });
}

/** Gives a directory where plain Node can read the scripts. Only Electron can read them inside the archive. */
function placeScripts(): string {
  if (!app.isPackaged) return app.getAppPath();
  const directory = join(app.getPath('userData'), 'scripts');
  mkdirSync(directory, { recursive: true });
  for (const name of ['count.mjs', 'server.mjs', 'setup.mjs']) {
    writeFileSync(join(directory, name), readFileSync(join(app.getAppPath(), name)));
  }
  return directory;
}

function openWindow(): Promise<void> {
  const window = new BrowserWindow({
    width: 760,
    height: 720,
    webPreferences: { preload: join(__dirname, 'preload.cjs'), contextIsolation: true, sandbox: true },
  });
  window.webContents.on('will-navigate', (event) => event.preventDefault());
  window.webContents.setWindowOpenHandler(() => ({ action: 'deny' }));
  return window.loadURL(page.href);
}
