import { badInput } from '../../common/errors.js';
import type { Stage } from '../../reducers/mapper/resolve.js';
import { mergeOptions, type RunOptions } from '../../reducers/options/run-options.js';
import type { TerminalSize } from '../../reducers/options/terminal.js';
import type { Run } from '../../reducers/runs/run.js';
import type { LiveValues } from '../live/live-options.js';
import { noteFileVariables } from '../live/file-variables.js';
import { usesIpc } from '../live/mailbox.js';
import type { Job, JobStage, JobStdio } from '../runner/runner.js';
import { isSignal } from '../runner/signals.js';
import { defaultNodePath, outsideArchive, unpackedPath } from './electron-paths.js';
import { readEnvFiles, withFileVariables } from './env-file.js';
import { forceColor } from './force-color.js';
import { toPath, type Route, type Routes } from './stdio.js';
import { withTerminalVariables } from './terminal.js';

const FORCE_KILL_AFTER = 5000;

/** Spells a run out for a runner, which knows nothing of the host's directory. */
export function describeJob(
  run: Run,
  live: LiveValues,
  routes: Routes,
  pty: TerminalSize | undefined,
  isRemote = false,
): Job {
  const { killSignal = 'SIGTERM', forceKillAfterDelay = true, interactive = false, detached = false } = run.options;
  if (!isSignal(killSignal))
    throw badInput(`options.killSignal must be a signal such as "SIGTERM", not ${killSignal}.`);
  if (interactive && detached) throw badInput('A run cannot be both `interactive` and `detached`.');
  const stages = run.stages.map((stage) => describeStage(run, stage, isRemote));
  return {
    id: run.id,
    stages: pty ? stages.map(withTerminalVariables) : run.color ? forceColor(stages, run, live, routes) : stages,
    stdin: describeStdio(routes.stdin.job),
    openStdin: routes.stdin.targets.some((target) => target === 'pipe' || target === 'inherit'),
    stdout: describeOutput(routes.stdout),
    stderr: describeOutput(routes.stderr),
    ...(run.options.stderr === 'stdout' && { mergeStderr: true }),
    ...(pty && { pty, mergeStderr: true }),
    interactive,
    detached,
    ipc: usesIpc(run.options, live),
    ...(run.service && !detached && { stopLeftovers: true }),
    killSignal,
    forceKillAfterDelay: forceKillAfterDelay === true ? FORCE_KILL_AFTER : forceKillAfterDelay,
    uid: run.options.uid,
    gid: run.options.gid,
  };
}

function describeOutput({ job, targets }: Route): JobStdio {
  // Electron would let the host write to a packed file, but only to a temporary copy of it.
  for (const target of targets) describeStdio(target);
  return describeStdio(job);
}

function describeStdio(stdio: JobStdio): JobStdio {
  return typeof stdio === 'string' ? stdio : { ...stdio, file: outsideArchive(stdio.file, '', 'IO_ERROR') };
}

/** The options of one process of a run, with its typed `NAME=value` words on top. */
export function optionsOfStage(run: Run, { run: own, env }: Stage): RunOptions {
  return mergeOptions({ cwd: run.cwd }, run.options, own, env && { env });
}

function describeStage(run: Run, stage: Stage, isRemote: boolean): JobStage {
  const options = optionsOfStage(run, stage);
  const { node, nodePath, nodeOptions = [] } = options;
  const fromFiles = options.envFile && readEnvFiles(options.envFile);
  if (fromFiles) noteFileVariables(stage, fromFiles);
  const place = describeProcess(fromFiles ? withFileVariables(options, fromFiles) : options, isRemote, run.id);
  if (node && stage.shell) throw badInput('A run cannot have both `node` and `shell`.');
  const reach = (path: string): string => (isRemote ? path : outsideArchive(path, place.cwd, 'NOT_FOUND'));
  if (stage.shell) return { ...place, argv: stage.argv, shell: stage.shell === true || reach(stage.shell) };
  const argv = stage.argv.with(0, reach(stage.argv[0]!));
  if (!node) return { ...place, argv };
  return { ...place, argv: [reach(nodePath ?? (isRemote ? 'node' : defaultNodePath(place))), ...nodeOptions, ...argv] };
}

/** Where a process starts and what it finds there. */
export function describeProcess(options: RunOptions, isRemote: boolean, runId?: string): JobStage {
  const { preferLocal, localDir, projectDir, argv0, extendEnv = true } = options;
  const given = options.cwd ?? projectDir ?? '.';
  const cwd = isRemote ? given : outsideArchive(toPath(given), '', 'BAD_CWD');
  // The id is also how a command is found when its helper dies before it could report the pid.
  const env = extendEnv && runId ? { CMDUX_RUN_ID: runId, ...options.env } : (options.env ?? {});
  const reach = (path: string): string => (isRemote ? path : unpackedPath(toPath(path)));
  const binsFrom = preferLocal ? reach(localDir ?? cwd) : undefined;
  const project = projectDir && { projectDir: reach(projectDir) };
  return { argv: [], cwd, env, extendEnv, localDir: binsFrom, argv0, ...project };
}
