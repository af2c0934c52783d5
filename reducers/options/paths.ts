import type { RunOptions, StdioTarget } from './run-options.js';

/**
 * Passes every path of the host through `anchor`, so that the options mean the same from any directory. A remote run's
 * directories are the far side's, but its input and output files are still the host's.
 */
export function anchorPaths(options: RunOptions, anchor: (path: string) => string, isRemote = false): RunOptions {
  const anchored = { ...options };
  const anchorTarget = (target: StdioTarget): StdioTarget =>
    typeof target === 'string' || target.file.startsWith('file:') ? target : { ...target, file: anchor(target.file) };
  for (const name of isRemote ? (['inputFile'] as const) : (['cwd', 'localDir', 'inputFile'] as const)) {
    const path = options[name];
    if (path !== undefined && !path.startsWith('file:')) anchored[name] = anchor(path);
  }
  for (const name of ['stdin', 'stdout', 'stderr'] as const) {
    const targets = options[name];
    if (targets && targets !== 'stdout')
      anchored[name] = Array.isArray(targets) ? targets.map(anchorTarget) : anchorTarget(targets);
  }
  return anchored;
}

/** As much of `path.resolve` as a reducer can do. The base tells which platform's rules hold. */
export function joinPath(base: string, path: string): string {
  const windows = !base.startsWith('/');
  if ((windows ? /^([a-z]:|[\\/])/i : /^\//).test(path)) return path;
  const rest = path.replace(/^\.(\/+|$)/, '');
  return rest ? base.replace(/[\\/]$/, '') + (windows ? '\\' : '/') + rest : base;
}
