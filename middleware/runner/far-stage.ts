// What a job's stages need on their way to another machine, and when they have arrived there.
import { resolve } from 'node:path';
import type { Job, JobStage } from './runner.js';
import { isWindows } from './tree/windows.js';

/** A variable that is `undefined` is to be removed, and JSON would leave it out. */
export function withRemovalsAsNull(job: Job): Job {
  const stages = job.stages.map((stage) => ({
    ...stage,
    env: Object.fromEntries(Object.entries(stage.env).map(([name, value]) => [name, value ?? null])),
  }));
  return { ...job, stages };
}

/** Makes a stage's directories absolute, from where the far side's commands start. */
export function withFarPaths(stage: JobStage, start: string): JobStage {
  const { cwd, localDir } = stage;
  return { ...stage, cwd: resolve(start, cwd), ...(localDir !== undefined && { localDir: resolve(start, localDir) }) };
}

/** The host has quoted and judged the source as `sh`, so cmd.exe must not get it. */
export function withPosixShell(stage: JobStage): JobStage {
  return isWindows && stage.shell === true ? { ...stage, shell: 'sh' } : stage;
}
