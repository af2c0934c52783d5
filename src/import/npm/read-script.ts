import { CmduxError } from '../../../common/errors.js';
import { parse } from '../../../common/shell/parse.js';
import { bareTextOf, textOf, withInner, type Token } from '../../../common/shell/token.js';
import { leaveOut } from '../imported.js';
import { callsIn, CHANGING } from '../shell/calls.js';
import { readConcurrently } from './concurrently.js';
import { readNpmRun, runsScript } from './npm-run.js';
import { runAllReader } from './run-all.js';
import type { Reading, ReadRunner, Scripts, Step } from './step.js';

const RUNNERS = new Map<string, ReadRunner>([
  ['npm', readNpmRun],
  ['run-s', runAllReader('sequential')],
  ['run-p', runAllReader('parallel')],
  ['npm-run-all', runAllReader('mixed')],
  ['npm-run-all2', runAllReader('mixed')],
  ['concurrently', readConcurrently],
  ['conc', readConcurrently],
]);
const MAY_ASSIGN = /\$\{\w+:?=|\$\(\(/;

/** Splits a script at each `&&` that is next to a call of other scripts. All else stays shell source, as it was written. */
export function readScript(source: string, scripts: Scripts, remark: Reading['remark']): Step {
  const reading: Reading = { scripts, remark, read: (inner) => readScript(inner, scripts, remark) };
  const { tokens, faults, grammar } = parse(source, 'sh');
  if (source.trim() === '') return { kind: 'group', steps: [] };
  if (faults[0] || grammar.stray || grammar.isDangling || !isChain(tokens)) {
    for (const command of splitAt(withInner(tokens), ({ role }) => role === 'separator' || role === 'keyword')) {
      const runner = findRunner(command);
      if (runner) remark(`it still calls ${textOf(runner)}, since the commands around that call need one shell.`);
    }
    return { kind: 'shell', source };
  }

  const steps: Step[] = [];
  let start = 0;
  let isConverted = false;
  for (const command of splitAt(tokens, ({ raw }) => raw === '&&')) {
    const converted = readCommand(command, reading);
    isConverted ||= !!converted;
    if (!converted && steps.at(-1)?.kind === 'shell') steps.pop();
    else start = command[0]!.start;
    const last = command.at(-1)!;
    steps.push(converted ?? { kind: 'shell', source: source.slice(start, last.start + last.raw.length) });
  }
  if (steps.length !== 1) return { kind: 'group', steps };
  return isConverted ? steps[0]! : { kind: 'shell', source };
}

/** Whether these are pipelines joined by `&&`, none of which leaves anything in the shell for the next. */
function isChain(tokens: Token[]): boolean {
  const isLink = ({ role, raw }: Token): boolean => (role === 'separator' ? /^(&&|\|)$/.test(raw) : role !== 'keyword');
  return (
    tokens.every((token) => isLink(token) && !MAY_ASSIGN.test(token.raw)) &&
    !callsIn(tokens).some(({ name }) => CHANGING.has(name) || name === 'read') &&
    splitAt(tokens, ({ role }) => role === 'separator').every((words) => words.some(({ role }) => role === 'name'))
  );
}

function splitAt(tokens: Token[], isBoundary: (token: Token) => boolean): Token[][] {
  const parts: Token[][] = [[]];
  for (const token of tokens) {
    if (isBoundary(token)) parts.push([]);
    else parts.at(-1)!.push(token);
  }
  return parts.filter((part) => part.length > 0);
}

/** Gives nothing for a command that is to stay as it is. */
function readCommand(command: Token[], reading: Reading): Step | undefined {
  const runner = splitAt(command, ({ raw }) => raw === '|')
    .map(findRunner)
    .find(Boolean);
  if (!runner) return undefined;
  try {
    refuseShellSyntax(command, runner);
    const at = command.indexOf(runner);
    const words = command.slice(at + 1).map((token) => ({ text: textOf(token), raw: token.raw }));
    const step = RUNNERS.get(textOf(runner))!(words, reading);
    const variables = command
      .slice(0, at)
      .filter(isAssignment)
      .map((token) => textOf(token).split(/=(.*)/s, 2));
    return variables[0]
      ? { kind: 'group', steps: [step], env: Object.fromEntries(variables) as Record<string, string> }
      : step;
  } catch (thrown) {
    if (!(thrown instanceof CmduxError)) throw thrown;
    reading.remark(`it still calls ${textOf(runner)}, since that call ${thrown.message}.`);
    return undefined;
  }
}

/** The word that names a runner of scripts, after any variables, `cross-env` and `npx`. */
function findRunner(command: Token[]): Token | undefined {
  const [first, ...rest] = command.slice(
    command.findIndex((token) => !isAssignment(token) && !/^(cross-env|npx)$/.test(token.raw)),
  );
  const name = first ? textOf(first) : '';
  return RUNNERS.has(name) && (name !== 'npm' || runsScript(rest.map(textOf))) ? first : undefined;
}

function isAssignment({ raw }: Token): boolean {
  return /^[A-Za-z_]\w*=/.test(raw);
}

function refuseShellSyntax(command: Token[], runner: Token): void {
  if (command.some(({ parts }) => parts.length === 0)) leaveOut('has a pipe or a redirection');
  for (const token of command) {
    // A pattern after any other runner is meant for the names of scripts, and matches no file.
    const expanding = textOf(runner) === 'npm' ? /[*?[]|(^|[=:])~/ : /(^|[=:])~/;
    const isComputed = token.parts.some(({ kind }) => kind !== 'text') || expanding.test(bareTextOf(token));
    if (isComputed) leaveOut('has a word that the shell expands');
  }
}
