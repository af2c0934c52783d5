import type { EnvFile, RunOptions, StdioTarget } from './run-options.js';

/**
 * Passes every path of the host through `anchor`, so that the options mean the same from any directory. A remote run's
 * directories are the far side's, but its input and output files are still the host's.
 */
export function anchorPaths(options: RunOptions, anchor: (path: string) => string, isRemote = false): RunOptions {
  const anchored = { ...options };
  const anchorFile = (path: string): string => (path.startsWith('file:') ? path : anchor(path));
  const anchorTarget = (target: StdioTarget): StdioTarget =>
    typeof target === 'string' ? target : { ...target, file: anchorFile(target.file) };
  for (const name of isRemote
    ? (['projectDir', 'inputFile'] as const)
    : (['cwd', 'projectDir', 'localDir', 'inputFile'] as const)) {
    const path = options[name];
    if (path !== undefined) anchored[name] = anchorFile(path);
  }
  for (const name of ['stdin', 'stdout', 'stderr'] as const) {
    const targets = options[name];
    if (targets && targets !== 'stdout')
      anchored[name] = Array.isArray(targets) ? targets.map(anchorTarget) : anchorTarget(targets);
  }
  const anchorEnvFile = (each: EnvFile): EnvFile =>
    typeof each === 'string' ? anchorFile(each) : { ...each, file: anchorFile(each.file) };
  const { envFile } = options;
  if (envFile) anchored.envFile = Array.isArray(envFile) ? envFile.map(anchorEnvFile) : anchorEnvFile(envFile);
  return anchored;
}

/** Makes the paths of a run absolute. With a project, that is where they start, and where the run does unless it is remote. */
export function anchorRun(
  options: RunOptions,
  cwd: string,
  isRemote: boolean,
  projectDir = options.projectDir,
): RunOptions {
  const base = projectDir === undefined ? cwd : joinPath(cwd, projectDir);
  const anchored = anchorPaths(options, (path) => joinPath(base, path), isRemote);
  if (isRemote) delete anchored.projectDir;
  return anchored.projectDir === undefined ? anchored : { cwd: base, ...anchored, projectDir: base };
}

/** As much of `path.resolve` as a reducer can do. The base tells which platform's rules hold. */
function joinPath(base: string, path: string): string {
  const windows = !base.startsWith('/');
  if ((windows ? /^([a-z]:|[\\/])/i : /^\//).test(path)) return path;
  const rest = path.replace(/^\.(\/+|$)/, '');
  return rest ? base.replace(/[\\/]$/, '') + (windows ? '\\' : '/') + rest : base;
}
