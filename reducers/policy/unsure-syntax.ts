import { excerpt } from '../../common/errors.js';
import { textOf, type Dialect, type Part, type Token } from '../../common/shell/token.js';

const SUBSTITUTION = /\$\(|`/;
/** These evaluate parts of their words, so bash runs the command in `a[$(…)]` even if it was quoted. */
const EVALUATING = /^(let|declare|typeset|local|readonly|export|unset|read|printf|test|\[|for)$/;

/**
 * Names the first construct that could run a command which the parser does not show. Most are read differently by
 * dash, bash and zsh, and `sh` may be any of them.
 */
export function findUnsureSyntax(source: string, tokens: readonly Token[], dialect: Dialect): string | undefined {
  if (/[^\s]\\\n[^\s]/.test(source)) return 'a line break inside a word';
  const evaluates = tokens.some((token) => token.role === 'assignment' || EVALUATING.test(textOf(token)));
  let hasDocument = false;
  for (const [index, token] of tokens.entries()) {
    const unsure =
      findInToken(token, tokens[index + 1], dialect) ??
      token.parts.map((part) => findInPart(part, dialect)).find(Boolean);
    if (unsure) return unsure;
    if (evaluates && SUBSTITUTION.test(literalOf(token))) {
      return 'quoted text that the shell may evaluate';
    }
    hasDocument ||= /^\d?<<-?$/.test(token.raw) && !/['"\\]/.test(tokens[index + 1]?.raw ?? '');
  }
  return hasDocument && SUBSTITUTION.test(source) ? 'a here-document that may run commands' : undefined;
}

function findInToken({ role, raw, start }: Token, next: Token | undefined, dialect: Dialect): string | undefined {
  if (role === 'keyword' && /^(\[\[|\(\(.*|coproc|select|function|nocorrect)$/s.test(raw))
    return `the keyword ${raw.slice(0, 10)}`;
  if (role === 'redirect' && raw.startsWith('&') && dialect === 'sh') return `${raw}, which shells read differently`;
  const isDescriptor = next?.role === 'redirect' && next.start === start + raw.length && /^(\d+|\{\w+\})$/.test(raw);
  return isDescriptor || (role === 'name' && raw.startsWith('{'))
    ? `${excerpt(raw, 20)}, which shells read differently`
    : undefined;
}

function findInPart({ kind, raw, quote }: Part, dialect: Dialect): string | undefined {
  if (kind === 'group') return 'an array or an extended pattern';
  if (quote === "$'" && dialect === 'sh') return "$'…', which shells read differently";
  if (kind !== 'computed') return undefined;
  if (raw.startsWith('`')) return raw.includes('\\') ? 'a backslash between backticks' : undefined;
  if (raw.startsWith('$((')) return /^\$\(\([\d\s+*/%-]*\)\)$/.test(raw) ? undefined : 'arithmetic on variables';
  // A plain default or a trimmed end is safe. Flags, subscripts, ranges and quotes are not.
  return raw.startsWith('${') && !/^\$\{\w+(:?[-+?]|[#%])[^'"\\{]*\}$/.test(raw)
    ? `the expansion ${excerpt(raw, 20)}`
    : undefined;
}

function literalOf({ parts }: Token): string {
  return parts.map(({ kind, text }) => (kind === 'text' ? text : '')).join('');
}
