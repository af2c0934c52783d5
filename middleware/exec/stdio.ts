import { resolve } from 'node:path';
import { fileURLToPath } from 'node:url';
import { stdinOption, type RunOptions, type StdioTarget } from '../../reducers/options/run-options.js';
import type { OutputStream } from '../../reducers/runs/run.js';
import { badInput } from '../../common/errors.js';
import type { LiveValues } from '../live/live-options.js';
import type { JobStdio } from '../runner/runner.js';

export type Target = 'pipe' | 'inherit' | 'ignore' | { file: string; append: boolean };

/** How the process's stream is connected, and, when that is a pipe to us, where we take it from there. */
export interface Route {
  job: JobStdio;
  targets: Target[];
}

export type Routes = Record<'stdin' | OutputStream, Route>;

/** Throws `BAD_INPUT` for options that contradict each other. */
export function routeStdio(options: RunOptions, live: LiveValues, isRemote = false): Routes {
  const inputFile = options.inputFile === undefined ? [] : targetsOf({ file: options.inputFile });
  const hasInput = options.input !== undefined || live.input !== undefined;
  const route = (name: keyof Routes, targets: Target[], needsPipe: boolean): Route => {
    const [only, ...more] = targets;
    if (targets.includes('ignore') && (needsPipe || more.length > 0)) {
      throw badInput(`options.${name} is "ignore", which cannot be combined with another source or target.`);
    }
    if (needsPipe || options.pty || more.length > 0) return { job: 'pipe', targets };
    if (!only) return { job: options.interactive ? 'inherit' : name === 'stdin' ? 'ignore' : 'pipe', targets };
    // A detached command gets its file directly, since nobody may be left to copy it.
    const direct = only === 'ignore' || (!isRemote && (only === 'inherit' || (only !== 'pipe' && options.detached)));
    return direct ? { job: only, targets: [] } : { job: 'pipe', targets };
  };
  const stdout = route('stdout', targetsOf(options.stdout), live.stdout !== undefined);
  const routes = {
    stdin: route('stdin', [...inputFile, ...targetsOf(stdinOption(options))], hasInput || live.stdin !== undefined),
    stdout,
    stderr:
      options.stderr === 'stdout'
        ? { job: stdout.job, targets: [] }
        : route('stderr', targetsOf(options.stderr), live.stderr !== undefined),
  };
  const read = filesOf(routes.stdin);
  const overwritten = read.find((file) => [routes.stdout, routes.stderr].flatMap(filesOf).includes(file));
  if (overwritten) throw badInput(`${overwritten} is both input and output, and would be lost. Write to another file.`);
  return routes;
}

function targetsOf(given: StdioTarget | StdioTarget[] | undefined): Target[] {
  return (Array.isArray(given) ? given : given ? [given] : []).map((target) => {
    if (target === 'pipe' || target === 'inherit' || target === 'ignore') return target;
    const { file, append = false } = typeof target === 'string' ? { file: target } : target;
    return { file: toPath(file), append };
  });
}

export function toPath(pathOrUrl: string): string {
  return pathOrUrl.startsWith('file:') ? fileURLToPath(pathOrUrl) : resolve(pathOrUrl);
}

function filesOf({ job, targets }: Route): string[] {
  return [job, ...targets].filter((target) => typeof target !== 'string').map(({ file }) => file);
}
