import { matchAt } from '../../common/text/match-at.js';
import { fail } from './limits.js';

export interface Token {
  text: string;
  /** Starts with an unquoted `NAME=`, so it sets a variable if it leads a command. */
  assigns?: boolean;
}

const BLANK = /[ \t\r\n]/;
const ESCAPABLE = /[ \t\r\n'"\\|&;<>()$`*?]/;
const ESCAPABLE_IN_QUOTES = /[\n"\\$`]/;
/** `C:\`, `..\`, `.\src` or `\\server\`, perhaps quoted or after `--name=`. `.\*` is more likely a pattern for `find`. */
const WINDOWS_PATH = /["']?(?:[\w-]{1,64}=)?["']?(?:[a-z]:\\|\.\.\\|\.\\[\p{L}\p{N}_.@]|\\{2,4}[\w.-]{2,64}\\)/iuy;
const STARTS_A_WINDOWS_NAME = /[*?$]/;
const OPERATOR = /&&|\|\||\$\(|[|&;<>`]/y;
const ASSIGNMENT = /[A-Za-z_]\w*=/y;
const USE_A_SHELL = 'Quote it, set shell: true, or use a task list to run several commands.';

/** Splits a command into the words of each stage, as a POSIX shell quotes them, and expands nothing. */
export function splitPipeline(text: string): Token[][] {
  return split(text, 'The command', USE_A_SHELL, true);
}

/** As `splitPipeline`, where `|` is refused too. `name` starts the message. */
export function splitWords(text: string, name: string, advice = USE_A_SHELL): Token[] {
  return split(text, name, advice, false).flat();
}

function split(text: string, name: string, advice: string, pipes: boolean): Token[][] {
  const stages: Token[][] = [[]];
  let word: Token | undefined;
  let quote = '';
  let wordStart = 0;
  for (let at = 0; at < text.length; at++) {
    let char = text.charAt(at);
    if (!word) wordStart = at;
    const operator = quote ? undefined : matchAt(OPERATOR, text, at);
    if (operator && !(pipes && operator === '|')) fail(`${name} has an unquoted "${operator}". ${advice}`);
    if (operator) stages.push([]);
    if (operator || (!quote && BLANK.test(char))) {
      word = undefined;
      continue;
    }
    if (char === '\\' && isEscaped(text.charAt(at + 1))) {
      char = text.charAt(++at);
      if (char === '\n') continue;
    } else if (quote ? char === quote : char === '"' || char === "'") {
      quote = quote ? '' : char;
      char = '';
    }
    if (!word) stages.at(-1)!.push((word = { text: '', assigns: !!matchAt(ASSIGNMENT, text, wordStart) }));
    word.text += char;
  }
  if (quote) fail(`${name} has an unclosed ${quote} quote. Close it, or put a backslash before it.`);
  return stages;

  function isEscaped(char: string): boolean {
    if (quote === "'" || !(quote ? ESCAPABLE_IN_QUOTES : ESCAPABLE).test(char)) return false;
    return !(STARTS_A_WINDOWS_NAME.test(char) && matchAt(WINDOWS_PATH, text, wordStart));
  }
}
