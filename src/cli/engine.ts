import type { Config } from '../config/read-config.js';
import { createEngine, type Engine } from '../engine/engine.js';
import { historyDirectory } from '../home/home.js';
import { warn } from './exit.js';

export interface EngineFlags {
  /** False under `--no-history`. */
  history?: boolean;
  yes?: boolean;
}

export function startEngine(config: Partial<Config>, { history }: EngineFlags): Engine {
  return createEngine({
    ...config,
    history: history === false ? {} : { dir: historyDirectory() },
    onError: ({ message }) => warn(message),
  });
}
