import { resolve } from 'node:path';
import type { JobStage } from './runner.js';

/** For the far side of a remote runner: makes a stage's directories absolute, from where its commands start. */
export function withFarPaths(stage: JobStage, start: string): JobStage {
  const { cwd, localDir } = stage;
  return { ...stage, cwd: resolve(start, cwd), ...(localDir !== undefined && { localDir: resolve(start, localDir) }) };
}
