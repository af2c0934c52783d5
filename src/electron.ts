export { closeOnQuit } from './electron/close-on-quit.js';
export { serveWindows, type WindowAccess } from './electron/serve-windows.js';
export { loadShellEnvironment } from './electron/shell-environment.js';
export { utilityRunner } from './electron/utility-runner.js';
