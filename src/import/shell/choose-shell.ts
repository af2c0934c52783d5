import { leaveOut } from '../imported.js';
import { BASH_BUILTINS, callsIn, POSIX_BUILTINS, ZSH_BUILTINS } from './calls.js';
import { bareTextOf, textOf, withInner, type Dialect, type Part, type Token } from '../../../common/shell/token.js';

const POSIX_OPERATOR = /^(\d?([<>]&?|>[>|]|<>|<<-?)|[;&|()\n]|&&|\|\||;;|\(\s*\))$/;
const POSIX_KEYWORD = /^(if|then|elif|else|fi|for|while|until|do|done|case|esac|[!{}])$/;
const POSIX_COMPUTED = /^(`|\$\((?!<)|\$\{#?\w+(\}|:?[-=?+]|[#%]))/;
const SHELL_VARIABLE =
  /^(RANDOM|SECONDS|E?UID|HOST(NAME|TYPE)?|OSTYPE|MACHTYPE|COLUMNS|LINES|REPLY|PIPESTATUS|EPOCH\w+|BASH\w*|ZSH_\w+)$/;
const DOT_PATTERN = /(?:^|\/)\.\.?[*?[]/;
/** Builtins that dash also has, each with the arguments that dash reads differently. */
const DIFFERING = new Map(
  Object.entries({
    echo: /\\|^-n*[eE]/,
    printf: /\\[xuUeE]|%q|^-v$/,
    read: /^-[^r]|^-r./,
    type: /^-/,
    test: /^==$/,
    '[': /^==$/,
  }),
);

/** The plainest shell that runs the source as the user's own would: none, `sh` (`true`), or that shell itself. */
export function chooseShell(outermost: Token[], dialect: Dialect): boolean | string {
  const tokens = withInner(outermost);
  const names = callsIn(tokens).map(({ name }) => name);
  const needsShell = tokens.some(needsAnyShell) || names.some((name) => POSIX_BUILTINS.has(name));
  if (names.some((name) => ZSH_BUILTINS.has(name) && dialect === 'zsh')) return 'zsh';
  const isExtended =
    names.some((name) => BASH_BUILTINS.has(name)) ||
    hasDotPattern(outermost) ||
    tokens.some((token, index) => isBeyondPosix(token, tokens[index - 1], dialect, needsShell)) ||
    ((needsShell || dialect !== 'bash' || names[0] === 'printf') && hasDifferingBuiltin(tokens));
  if (!isExtended || dialect === 'fish') return needsShell;
  // Aliases that came from dash can run in `sh` as they are.
  return dialect === 'sh' || dialect;
}

/** Whether a word has a pattern such as `.*`, which in `sh` also matches `.` and `..`. */
export function hasDotPattern(tokens: Token[]): boolean {
  // Quotes stop a wildcard, but a dot or a slash means the same inside them.
  const patternOf = ({ kind, text, quote }: Part): string =>
    kind !== 'text' ? '/' : quote ? text.replace(/[*?[]/g, '_') : text;
  return withInner(tokens).some(({ parts }) => DOT_PATTERN.test(parts.map(patternOf).join('')));
}

function needsAnyShell(token: Token): boolean {
  const isWord = ['name', 'argument', 'assignment'].includes(token.role) && token.parts.length > 0;
  const bare = bareTextOf(token);
  const expands =
    /[*?]|^~/.test(bare) || encloses(bare, '[', ']') || (token.role === 'assignment' && /[=:]~/.test(bare));
  return !isWord || expands || token.parts.some(({ kind }) => kind !== 'text');
}

function isBeyondPosix(token: Token, before: Token | undefined, dialect: Dialect, needsShell: boolean): boolean {
  const { raw, role, parts, variables } = token;
  if (parts.length === 0) return !POSIX_OPERATOR.test(raw);
  if (role === 'keyword') return !POSIX_KEYWORD.test(raw);
  if (role === 'function') return !/^\w+$/.test(raw);
  if (role === 'target' && before?.raw.endsWith('&')) return !/^[\d-]$/.test(raw);
  if (role === 'assignment' && !/^\w+=/.test(raw)) return true;
  const bare = bareTextOf(token);
  if (dialect !== 'zsh' && role !== 'assignment' && parts.some(({ kind }) => kind === 'group')) {
    leaveOut('has a pattern in parentheses, which needs options of your shell.');
  }
  const braces = bare.slice(bare.indexOf('{'), bare.lastIndexOf('}'));
  if ((encloses(bare, '{', '}') && /,|\.\./.test(braces)) || /\*\*|\[\^|\$\[/.test(bare)) return true;
  if (dialect === 'zsh' ? /^=[\w/]|\$[=+^~]/.test(bare) : role === 'argument' && /^\w+=(.*:)?~/.test(bare)) return true;
  if (variables.some((name) => SHELL_VARIABLE.test(name))) return true;
  return parts.some(
    (part, index) => isExtendedPart(part, needsShell) || (dialect === 'zsh' && differsInZsh(part, parts[index + 1])),
  );
}

function isExtendedPart({ kind, raw, quote }: Part, needsShell: boolean): boolean {
  if (kind === 'computed')
    return !POSIX_COMPUTED.test(raw) || (raw.startsWith('$((') && /\*\*|\+\+|--|RANDOM/.test(raw));
  return kind === 'group' || (needsShell && (quote === "$'" || raw === '$"'));
}

/** zsh does not split a variable into words, has `$path` and its like, and reads `$a[1]` and `$a:h`. */
function differsInZsh({ kind, text, raw, quote }: Part, next: Part | undefined): boolean {
  if (kind === 'computed') return !quote && raw.startsWith('${');
  return (
    kind === 'variable' &&
    ((!quote && text !== 'HOME') || /^[a-z]/.test(text) || /^(\[|:[a-zA-Z])/.test(next?.raw ?? ''))
  );
}

function hasDifferingBuiltin(tokens: Token[]): boolean {
  let pattern: RegExp | undefined;
  return tokens.some((token) => {
    if (token.role === 'name') pattern = DIFFERING.get(token.raw);
    return token.role === 'argument' && !!pattern?.test(textOf(token));
  });
}

function encloses(text: string, opener: string, closer: string): boolean {
  return text.includes(opener) && text.lastIndexOf(closer) > text.indexOf(opener);
}
