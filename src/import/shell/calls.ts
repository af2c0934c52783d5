import { textOf, type Token } from '../../../common/shell/token.js';

export interface Call {
  name: string;
  word: Token;
  /** After `command`, a function of that name is passed over. */
  skipsFunctions: boolean;
}

const MODIFIER = /^(command|builtin|noglob)$/;

/** The commands that the tokens run, with those behind `command`, `builtin` and `noglob`. */
export function callsIn(tokens: Token[]): Call[] {
  const calls: Call[] = [];
  tokens.forEach((word, index) => {
    const last = calls.at(-1);
    const isModified = !!last && last.word === tokens[index - 1] && MODIFIER.test(last.name) && /^[^-]/.test(word.raw);
    if (word.role === 'name' || (word.role === 'argument' && isModified)) {
      calls.push({ name: textOf(word), word, skipsFunctions: isModified && last.name !== 'noglob' });
    }
  });
  return calls;
}

function names(list: string): Set<string> {
  return new Set(list.split(' '));
}

/** Builtins that change the shell itself. Their effect is lost when that shell exits. */
export const CHANGING = names(
  'cd chdir pushd popd source . eval exec exit logout return export unset declare typeset readonly set setopt unsetopt shopt emulate umask ulimit trap enable disable autoload zmodload unfunction',
);
/** Builtins that work only in an interactive shell. */
export const INTERACTIVE = names(
  'alias unalias history fc r jobs fg bg suspend dirs hash rehash unhash bind bindkey zle zstyle complete compgen compdef functions vared funced funcsave abbr prevd nextd',
);
/** Built into every shell, and on some systems no program. */
export const POSIX_BUILTINS = names(': [ command type read wait times getopts break continue shift local');
export const BASH_BUILTINS = names(
  'builtin let help mapfile readarray disown caller source declare typeset shopt pushd popd',
);
export const ZSH_BUILTINS = names('noglob nocorrect print whence where repeat setopt unsetopt emulate integer float');
/** Built into every shell, and programs too. */
const ALSO_PROGRAMS = names('echo printf test true false pwd kill');

/** Whether some shell runs this name by itself, so that it need not be on the PATH. */
export function isShellBuiltIn(name: string): boolean {
  const lists = [CHANGING, INTERACTIVE, POSIX_BUILTINS, BASH_BUILTINS, ZSH_BUILTINS, ALSO_PROGRAMS];
  return lists.some((list) => list.has(name));
}
