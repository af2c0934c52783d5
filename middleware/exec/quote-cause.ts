import { stripVTControlCharacters } from 'node:util';
import { excerpt } from '../../common/errors.js';
import { lastCharacters } from '../../reducers/runs/tail.js';

const MAX_LINES = 5;
/** How many of the last lines follow a cause that is further up, in case it was not what ended the command. */
const MAX_CLOSING_LINES = 2;
const MAX_PART_LENGTH = 1000;

/** As in `TypeError:`, `Error [ERR_X]:`, `error TS2322:`, `fatal:`, ESLint's `3:1  error` and a test runner's `FAIL`. */
const CAUSE =
  /(?:Error|Exception|\berror|\bERROR)(?: ?\[\w{1,60}\]| [A-Z]{1,5}\d{1,5})?:|^(?:fatal|panic):|panicked at|^ *\d+:\d+ +error |^ *(?:FAIL(?:ED)?|not ok) /;
/** npm's report that a script failed comes after the script's own, and adds nothing to it. */
const FROM_NPM = /^npm (?:error|ERR!)/;
const STACK_FRAME = /^\s+at \S|^ ?\d+: 0x[\da-f]+ /;
const NOISE = /^\s*$|^Node\.js v\d|^\s+at (?:.*\()?node:/;
/** Node and Python point at the source just above the error's own line. */
const POINTER = /^\s*[~^]+$/;

/**
 * Picks the lines that say why a command failed, from the ends of its streams. stdout is quoted only when it names an
 * error and stderr does not, or when stderr is empty.
 */
export function quoteCause(stderr: string, stdout: string): string {
  const errors = tellingLines(stderr);
  if (errors.some(isCause)) return quote(errors);
  const output = tellingLines(stdout);
  const isOutputTelling = errors.length === 0 || output.some(isCause);
  return [isOutputTelling ? quote(output) : '', quote(errors)].filter(Boolean).join('\n');
}

/** For a command that a signal ended, whose last lines are mostly chance. Node out of memory does say why. */
export function quoteNamedCause(stderr: string): string {
  const errors = tellingLines(stderr);
  return errors.some(isCause) ? quote(errors) : '';
}

/** Of a stack, only the first frame of the program's own code stays. */
function tellingLines(text: string): string[] {
  return stripVTControlCharacters(text)
    .split('\n')
    .map((line) => line.trimEnd().split('\r').at(-1)!)
    .filter((line) => !NOISE.test(line))
    .filter((line, at, lines) => !(STACK_FRAME.test(line) && STACK_FRAME.test(lines[at - 1] ?? '')));
}

function isCause(line: string): boolean {
  return CAUSE.test(line) && !FROM_NPM.test(line);
}

function quote(lines: string[]): string {
  const cause = lines.findLastIndex(isCause);
  const ending = lines.slice(-MAX_LINES).join('\n');
  if (cause < 0) return lastCharacters(ending, MAX_PART_LENGTH);
  const isInEnding = cause >= lines.length - MAX_LINES && ending.length <= MAX_PART_LENGTH;
  if (isInEnding && !POINTER.test(lines[cause - 1] ?? '')) return ending;

  const rest = lines.slice(cause + MAX_LINES);
  return [
    excerpt(lines.slice(cause, cause + MAX_LINES).join('\n'), MAX_PART_LENGTH),
    rest.length > MAX_CLOSING_LINES ? '…' : '',
    lastCharacters(rest.slice(-MAX_CLOSING_LINES).join('\n'), MAX_PART_LENGTH),
  ]
    .filter(Boolean)
    .join('\n');
}
