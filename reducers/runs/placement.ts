import { excerpt, refuse, type Outcome } from '../../common/errors.js';
import { suggest } from '../../common/validation/suggest.js';
import type { Stage } from '../mapper/resolve.js';
import type { RunOptions } from '../options/run-options.js';
import type { Settings } from '../state/state.js';

/** In `on`, the name of the engine's own `runner`. A plan leaves it out. */
export const DEFAULT_RUNNER = 'default';

/** Options that describe one machine. The engine's `defaults` for them are not carried to another. */
const OF_ONE_MACHINE = new Set('cwd projectDir env envFile extendEnv preferLocal localDir nodePath uid gid'.split(' '));

/** Where a request will run, and the defaults that hold there. */
interface Placement {
  isRemote: boolean;
  defaults: RunOptions;
}

export function isRemoteRunner({ remoteRunners }: Pick<Settings, 'remoteRunners'>, on = DEFAULT_RUNNER): boolean {
  return remoteRunners?.includes(on) === true;
}

/** What `shell: true` means. On a remote runner it is `sh`, whatever the host is. */
export function systemShellOf(
  settings: Pick<Settings, 'remoteRunners' | 'systemShell'>,
  on: string | undefined,
): string {
  return isRemoteRunner(settings, on) ? 'sh' : (settings.systemShell ?? 'sh');
}

/** Chooses the runner, by the request's `on`, or else its mappings', or else the engine's. */
export function placeRun(
  settings: Settings,
  defaults: RunOptions,
  stages: readonly Stage[],
  own: RunOptions = {},
): Outcome<Placement> {
  const homes = stages.map(({ run }) => run?.on ?? defaults.on ?? DEFAULT_RUNNER);
  const on = own.on ?? homes[0]!;
  const other = homes.find((home) => home !== on);
  if (own.on === undefined && other !== undefined) {
    const names = `"${excerpt(on)}" and "${excerpt(other)}"`;
    return refuse('BAD_INPUT', `A pipeline has one runner, and its stages are on ${names}. Choose one with \`on\`.`);
  }
  const isRemote = isRemoteRunner(settings, on);
  const ofHost = stages.filter((_, index) => isRemote && !isRemoteRunner(settings, homes[index]));
  const path = (['cwd', 'localDir'] as const).find((name) => !own[name] && ofHost.some(({ run }) => run?.[name]));
  if (path) {
    const fault = `The mapping's \`${path}\` is a directory of this machine, and cannot cross to "${excerpt(on)}".`;
    return refuse('BAD_INPUT', `${fault} Give the run its own \`${path}\`, or put \`on\` in the mapping.`);
  }
  return { ok: true, isRemote, defaults: defaultsFor(settings, defaults, on) };
}

/** `defaults` describe the machine of `defaults.on`. */
export function defaultsFor(settings: Settings, defaults: RunOptions, on: string): RunOptions {
  const home = defaults.on ?? DEFAULT_RUNNER;
  if (on === home || !(isRemoteRunner(settings, on) || isRemoteRunner(settings, home))) return defaults;
  return Object.fromEntries(Object.entries(defaults).filter(([name]) => !OF_ONE_MACHINE.has(name)));
}

/** Refuses a name that the engine lacks, and options that cannot reach the runner. */
export function checkPlacement(
  settings: Settings,
  options: RunOptions,
  stages: readonly Stage[] = [],
): Outcome<{ options: RunOptions }> {
  const { on = DEFAULT_RUNNER, ...others } = options;
  const { runners = [] } = settings;
  if (on !== DEFAULT_RUNNER && !runners.includes(on)) {
    const known = runners.length > 0 ? ` The runners are ${runners.join(', ')}.` : " Add it to the engine's `runners`.";
    return refuse('BAD_INPUT', `There is no runner "${excerpt(on)}" for \`on\`.${suggest(on, runners) || known}`);
  }
  const obstacle = isRemoteRunner(settings, on) ? findObstacle(options, stages) : undefined;
  if (obstacle) return refuse('BAD_INPUT', `${obstacle[0]} cannot cross to the runner "${on}". ${obstacle[1]}`);
  return { ok: true, options: on === DEFAULT_RUNNER ? others : options };
}

function findObstacle(options: RunOptions, stages: readonly Stage[]): [option: string, advice: string] | undefined {
  if (options.localOnly) return ["`localOnly`, or a config's ./ program,", 'Put `on` in the mapping.'];
  if (options.interactive) return ['`interactive`', "Use `stdin: 'inherit'` and `stdout: 'inherit'` to relay them."];
  const layers = [options, ...stages.flatMap(({ run }) => run ?? [])];
  if (layers.some(({ envFile = [] }) => [envFile].flat().length > 0))
    return ['`envFile`', "It would send this machine's variables. Name those that the command needs in `env`."];
  const url = (['cwd', 'localDir'] as const).find((name) => layers.some((layer) => layer[name]?.startsWith('file:')));
  if (url) return [`A file: URL in \`${url}\``, 'Give a path on that machine.'];
  if (!options.detached) return undefined;
  const relayed = (['inputFile', 'stdin', 'stdout', 'stderr'] as const).find((name) =>
    [options[name] ?? []].flat().some((target) => target !== 'pipe' && target !== 'ignore' && target !== 'stdout'),
  );
  return relayed && [`\`${relayed}\` with \`detached\``, 'It is on this machine. Redirect with `shell` instead.'];
}
