import { parse } from '../../common/shell/parse.js';
import { bareTextOf, textOf, withInner, type Dialect, type Part, type Token } from '../../common/shell/token.js';
import type { Argument, Invocation, Invocations } from './invocation.js';
import { findUnsureSyntax } from './unsure-syntax.js';

/** Redirections that leave no file changed: to another descriptor, or to nowhere. */
const HARMLESS_TARGET = /^\/dev\/(null|stdout|stderr)$/;
const PATTERN = /[*?]|\[.*\]|\{.*(,|\.\.).*\}/s;

/**
 * The commands in shell source, including those in substitutions, functions and branches. `parameters` are its `$1`,
 * `$2` and so on, where they are known.
 */
export function readShellSource(source: string, dialect: Dialect, parameters?: readonly Argument[]): Invocations {
  const { tokens, faults, grammar } = parse(source, dialect);
  const all = withInner(tokens);
  // Inside a function, or after `shift`, `$1` is something else.
  const areFixed = !all.some((token) => token.role === 'function' || /^(shift|set|eval|argv\b.*)$/.test(textOf(token)));
  const lists = [tokens, ...all.map(({ inner }) => inner).filter((inner) => inner.length > 0)];
  return {
    commands: lists.flatMap((list) => toInvocations(list, areFixed ? parameters : undefined)),
    unknown:
      faults[0]?.cause ?? (grammar.stray && `a stray ${grammar.stray.raw}`) ?? findUnsureSyntax(source, all, dialect),
  };
}

function toInvocations(tokens: readonly Token[], parameters: readonly Argument[] | undefined): Invocation[] {
  const commands: Invocation[] = [];
  let current: Invocation = { words: [], hasSideEffect: false };
  const endCommand = (): void => {
    if (current.words.length > 0 || current.hasSideEffect) commands.push(current);
    current = { words: [], hasSideEffect: false };
  };
  tokens.forEach((token, index) => {
    const { role, raw } = token;
    // The parser takes `time` for a keyword, but in some shells it is a program with options.
    const isWord = role === 'name' || raw === 'time' || (role === 'argument' && current.words.length > 0);
    if (isWord && role !== 'target') for (const word of toWords(token, parameters)) current.words.push(word);
    else if (role === 'assignment') current.hasSideEffect = true;
    else if (role === 'target') current.hasSideEffect ||= writesToFile(tokens[index - 1]!.raw, token);
    else if (role === 'separator' || role === 'keyword') endCommand();
    // A loop sets its variable, which might be PATH.
    if (role === 'keyword' && raw === 'for' && !/^[a-z_]+$|^[A-Z]$/.test(tokens[index + 1]?.raw ?? ''))
      current.hasSideEffect = true;
  });
  endCommand();
  return commands;
}

function writesToFile(operator: string, target: Token): boolean {
  if (!operator.includes('>')) return false;
  return !(HARMLESS_TARGET.test(target.raw) || (operator.endsWith('&') && /^(\d|-)$/.test(target.raw)));
}

function toWords(token: Token, parameters: readonly Argument[] | undefined): readonly Argument[] {
  const position = /^"\$(?:([1-9@])|\{([1-9]\d*|@)\})"$/.exec(token.raw)?.slice(1).find(Boolean);
  if (parameters && position === '@') return parameters;
  if (parameters && position && !parameters.some(({ open }) => open?.maySplit)) {
    return [parameters[Number(position) - 1] ?? { text: '' }];
  }

  const text = textOf(token);
  const { parts } = token;
  const isOpen = (part: Part): boolean => part.kind !== 'text';
  if (parts.some(isOpen)) {
    const known = (some: Part[]): string => some.map((part) => part.text).join('');
    const maySplit =
      PATTERN.test(bareTextOf(token)) || parts.some((part) => isOpen(part) && (!part.quote || part.raw.includes('@')));
    const prefix = known(parts.slice(0, parts.findIndex(isOpen)));
    return [{ text, open: { prefix, suffix: known(parts.slice(parts.findLastIndex(isOpen) + 1)), maySplit } }];
  }
  const bare = bareTextOf(token);
  // A lone `~` is whatever HOME holds, and zsh reads `=rm` as the path of rm.
  if (/^(~[^/]*|=.+)$/s.test(bare)) return [{ text, open: { prefix: '', suffix: '', maySplit: false } }];
  if (!PATTERN.test(bare)) return [{ text }];
  // Each word that a pattern gives has this start and this end.
  return [
    {
      text,
      open: {
        prefix: /^[^*?[{]*/.exec(text)![0],
        suffix: text.slice(text.search(/[*?\]}][^*?\]}]*$/) + 1),
        maySplit: false,
      },
    },
  ];
}
