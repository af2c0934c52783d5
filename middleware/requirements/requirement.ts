import { badInput, CmduxError, excerpt } from '../../common/errors.js';
import type { RunOptions } from '../../reducers/options/run-options.js';
import { describeProcess } from '../exec/job.js';
import type { RunResult } from '../live/run-handle.js';
import { findProgram } from '../runner/local/find-program.js';
import type { NamedRunners } from '../runner/named-runners.js';
import { findVersion, type Version } from './version.js';

/** The bare word comes last, because some programs would take it for a file or a host. */
const VERSION_FLAGS = ['--version', '-version', '-V', '-v', 'version'];
const MAX_PROBE_MS = 10_000;

export type Probe = (argv: string[], options: RunOptions) => Promise<RunResult>;

export interface Found extends Partial<Version> {
  program: string;
}

/** Finds the program of a requirement such as `git >=2.30 <3`, and checks its version. A bare name is never run. */
export async function checkRequirement(
  requirement: string,
  where: RunOptions,
  runners: NamedRunners,
  probe: Probe,
): Promise<Found> {
  const { program, range } = parse(requirement);
  const semver = range ? (await import('semver')).default : undefined;
  if (semver?.validRange(range) === null) {
    throw badInput(`"${excerpt(range)}" is not a version range. Write a requirement such as "git >=2.30 <3".`);
  }
  const needed = `${program}${range && ` ${range}`} is needed${where.on ? ` on ${where.on}` : ''}`;
  const runner = runners.get(where.on);
  if (runner.remote && !runner.hasProgram)
    throw unmet(`${needed}, but that runner cannot check \`requires\`. Leave it out for runs that go there.`);
  const stage = describeProcess(where, runner.remote === true);
  const location = await (runner.hasProgram?.(program, stage) ?? findProgram(program, stage));
  if (!location) throw unmet(`${needed}, but it was not found. Install it, or add it to PATH.`);
  if (!semver) return { program };

  const found = await askVersion(program, typeof location === 'string' ? location : program, where, probe);
  if (!found) throw unmet(`${needed}, but it printed no version for any of ${VERSION_FLAGS.join(', ')}.`);
  if (!semver.satisfies(found.version, range)) throw unmet(`${needed}, but ${found.rawVersion} was found.`);
  return { program, ...found };
}

function parse(requirement: unknown): { program: string; range: string } {
  const match = typeof requirement === 'string' && /^(?:"([^"]+)"|([^\s"<>=^]+))(.*)$/s.exec(requirement.trim());
  if (!match) throw badInput('A requirement is the name of a program, and maybe a range: "git >=2.30 <3".');
  return { program: match[1] ?? match[2]!, range: match[3]!.trim() };
}

async function askVersion(
  program: string,
  path: string,
  where: RunOptions,
  probe: Probe,
): Promise<Version | undefined> {
  for (const flag of VERSION_FLAGS) {
    const { stdout, stderr, error } = await probe([program, flag], {
      ...where,
      timeout: MAX_PROBE_MS,
      maxBuffer: 2 ** 20,
    });
    // A usage message can hold other numbers, so only a flag that the program takes counts.
    if (error?.code === 'EXIT_CODE') continue;
    if (error) throw unmet(`The version of ${program} could not be read. ${error.message}`);
    const found = findVersion(stdout, path) ?? findVersion(stderr, path);
    if (found) return found;
  }
  return undefined;
}

function unmet(message: string): CmduxError {
  return new CmduxError({ code: 'REQUIREMENT', message });
}
