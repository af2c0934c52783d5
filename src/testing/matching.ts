import { badInput } from '../../common/errors.js';
import { isRegExp } from '../../common/validation/kinds.js';
import { editDistance } from '../../common/validation/suggest.js';
import { formatStages } from '../../reducers/mapper/quote.js';
import { resolveCommand } from '../../reducers/mapper/resolve.js';
import type { FakeCall } from './fake-call.js';

/** A resolved command line, a pattern for one, or a test of the call. */
export type Match = string | RegExp | ((call: FakeCall) => boolean);

/** Longer lines are compared by their start, which keeps the search quick. */
const MAX_COMPARED_LENGTH = 300;

export function toPredicate(match: Match): (call: FakeCall) => boolean {
  if (typeof match === 'function') return match;
  // Unlike `test`, `search` keeps no state in a pattern with the `g` flag.
  if (isRegExp(match)) return ({ command }) => command.search(match) >= 0;
  if (typeof match !== 'string') throw badInput('A command to fake is a string, a regular expression or a function.');
  const { line, variables } = readKey(match);
  return ({ command, stages }) =>
    command === match ||
    (command === line && variables.every(([stage, name, value]) => stages[stage]?.env[name] === value));
}

/** The programs that a key names. A pattern or a function names none. */
export function programsOf(match: Match): string[] {
  return typeof match === 'string' ? readKey(match).programs : [];
}

export function nearestKey(command: string, matches: readonly Match[]): string | undefined {
  const start = (text: string): string => text.slice(0, MAX_COMPARED_LENGTH);
  const keys = matches.flatMap((match) => (typeof match === 'function' ? [] : String(match)));
  const distances = keys.map((key) => editDistance(start(command), start(key)));
  return keys[distances.indexOf(Math.min(...distances))];
}

interface Key {
  line?: string;
  programs: string[];
  /** Its `NAME=value` words. */
  variables: (readonly [stage: number, name: string, value: string])[];
}

/** Reads a key as a command is read, so that its quoting makes no difference. Shell source matches only as written. */
function readKey(key: string): Key {
  const resolved = resolveCommand([], key);
  if (!resolved.ok) return { programs: [], variables: [] };
  const { stages } = resolved;
  return {
    line: formatStages(stages.map(({ argv }) => ({ argv }))),
    programs: stages.map(({ argv }) => argv[0]!),
    variables: stages.flatMap(({ env = {} }, stage) =>
      Object.entries(env).map(([name, value]) => [stage, name, value] as const),
    ),
  };
}
