import { homedir } from 'node:os';
import { isAbsolute, join, resolve } from 'node:path';

/** Where history, linked packs and their stores are kept. */
export function stateDirectory(): string {
  if (process.platform === 'darwin') return directory('XDG_STATE_HOME', 'Library/Application Support');
  return process.platform === 'win32'
    ? directory('LOCALAPPDATA', 'AppData/Local')
    : directory('XDG_STATE_HOME', '.local/state');
}

/** Where the user's own config file is. */
export function configDirectory(): string {
  return process.platform === 'win32'
    ? directory('APPDATA', 'AppData/Roaming')
    : directory('XDG_CONFIG_HOME', '.config');
}

export function historyDirectory(): string {
  return join(stateDirectory(), 'history');
}

export function codeCacheDirectory(): string {
  return join(stateDirectory(), 'code-cache');
}

/** `CMDUX_HOME` takes the place of both. The XDG specification says to ignore a relative path. */
function directory(variable: string, underHome: string): string {
  const { CMDUX_HOME, [variable]: base } = process.env;
  return CMDUX_HOME ? resolve(CMDUX_HOME) : join(base && isAbsolute(base) ? base : join(homedir(), underHome), 'cmdux');
}
