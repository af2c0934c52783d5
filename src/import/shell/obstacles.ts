import { excerpt } from '../../../common/errors.js';
import { leaveOut } from '../imported.js';
import { callsIn, CHANGING, INTERACTIVE, isShellBuiltIn } from './calls.js';
import type { Definitions } from './definitions.js';
import type { Parsed } from '../../../common/shell/parse.js';
import { textOf, withInner, type Token } from '../../../common/shell/token.js';

const SESSION_VARIABLE = /^([0$_-]|HIST[A-Z]+|PS[1-4]|DIRSTACK|fpath)$/;

/** Leaves out source that is not a whole command. */
export function refuseFragment({ tokens, faults, grammar }: Parsed): void {
  const [first] = tokens.filter(({ raw }) => raw !== '\n');
  const stray = grammar.stray ?? (first?.role === 'separator' && first.raw !== '(' ? first : undefined);
  if (faults[0]) leaveOut(`has ${faults[0].cause}.`);
  if (!first) leaveOut('is empty.');
  if (stray) leaveOut(`is no whole command, because of its "${stray.raw}".`);
  if (grammar.isDangling) leaveOut('is no whole command: it ends in an operator.');
  if (grammar.expected === 'name')
    leaveOut('ends by setting a variable, which a child process cannot do for your shell.');
}

/** Leaves out source that works only in the user's own shell. Returns the programs that it runs and that are missing. */
export function refuseShellBound(
  outermost: Token[],
  { functions, variables }: Definitions,
  isInstalled: (program: string) => boolean,
): string[] {
  const tokens = withInner(outermost);
  const own = new Set(tokens.filter(({ role }) => role === 'function').map(textOf));
  const missing = new Set<string>();
  for (const { name, word, skipsFunctions } of callsIn(tokens).filter(({ name }) => !own.has(name))) {
    const shown = excerpt(name);
    if (functions.has(name) && !skipsFunctions) leaveOut(`calls ${shown}, a function that only your shell has.`);
    if (INTERACTIVE.has(name)) leaveOut(`runs ${name}, which needs your interactive shell.`);
    const isContained =
      word.place.inSubshell || (name === 'return' && word.place.inFunction) || removesOwnFunction(tokens, word, own);
    if (CHANGING.has(name) && !isContained) {
      leaveOut(`runs ${name}, which a child process cannot do for your shell.`);
    }
    if (/^(\.\.?|~)$|\/\.{0,2}$/.test(name))
      leaveOut('changes directory, which a child process cannot do for your shell.');
    if (isShellBuiltIn(name) || !/^[\w.+:-]+$/.test(name) || isInstalled(name)) continue;
    // The command around it would still run, and with a word missing.
    if (word.place.substitution) leaveOut(`needs the output of ${shown}, which is not on the PATH.`);
    missing.add(shown);
  }

  const assigned = new Set(
    tokens.flatMap(({ role, raw }, index) =>
      role === 'assignment' || /^(for|read|-r|local)$/.test(tokens[index - 1]?.raw ?? '') ? raw.split('=', 1) : [],
    ),
  );
  const firstEnd = tokens.findIndex(({ role }) => role === 'separator');
  tokens.forEach((token, index) => {
    for (const name of token.variables.filter((each) => !assigned.has(each))) {
      const isOfLastCommand = /^[?!]$/.test(name) && (firstEnd < 0 || index < firstEnd);
      if (isOfLastCommand || SESSION_VARIABLE.test(name)) leaveOut(`reads $${name}, which only your shell has.`);
      if (variables.get(name)?.isExported === false)
        leaveOut(`reads $${excerpt(name)}, which the file does not export.`);
    }
  });
  return [...missing];
}

/** `f() { …; unset -f f; }; f` is how an alias takes arguments and leaves nothing behind. */
function removesOwnFunction(tokens: Token[], word: Token, own: Set<string>): boolean {
  if (word.raw !== 'unset') return false;
  const at = tokens.indexOf(word);
  const [flag, name, next] = tokens.slice(at + 1, at + 4);
  return flag?.raw === '-f' && own.has(name?.raw ?? '') && next?.role !== 'argument';
}
