import { matchAt } from '../../../common/text/match-at.js';
import { fail, MAX_DEPTH } from '../limits.js';
import { quoteParameter } from '../quote.js';
import { ASSIGNMENT, hazardIn, IN_ARITHMETIC, IN_DOCUMENT, IN_FUNCTION, type Frame } from './frames.js';
import type { Placed } from './marks.js';

/** Its source has a quoted reference in place of each mark. */
export interface Scan extends Placed {
  /** The source reads `$1`, `$@` or the like by itself, outside its functions. */
  readsParameters: boolean;
}

/** `stack` holds what is open at the mark, outermost first, and `next` is the character after it. */
export type WriteMark = (position: string, stack: readonly Frame[], next: string) => string;

const referToParameter: WriteMark = (position, stack) => quoteParameter(position, stack.at(-1)!.kind);

const MARK = /\0-?\d+\0/y;
const LONE_MISSING = /(["']?)\0-\d+\0\1(?![^\s;&|<>)`])/y;
const PARAMETER = /\$(?:[1-9@*#]|\{[#!]?[1-9@*]|\{#\})/y;
const OPERATOR = /<<[<-]?|[<>]&|>[>|]|\([ \t]*\)|\(\(|[<>]\(|[ \t\n;&|<>()]/y;
const EXPANSION = /\$(?:\(\(|[({[$])/y;
/** In `${name…}`, what follows these operators is a plain word. Elsewhere it is a name or arithmetic. */
const WORD_OPERATOR = /(?:\w+|[@*])(?::?[-=?+]|[#%/])/y;
/** Words after which a command's name is still to come. */
const LEADER = /^(if|then|elif|else|fi|while|until|do|done|esac|!|time|coproc|exec|command|builtin|-p|--)$/;
const PARAMETER_IN_LINE = new RegExp(`(?<!\\\\)${PARAMETER.source}`);
const UNSURE = 'after quoting that shells read differently';

/**
 * Follows the quoting and nesting of POSIX and Bash source, far enough to know what a reference means at each mark.
 * Where this is unsure it refuses. `write` gives what stands for a mark, which is by default a parameter.
 */
export function scanSource(text: string, shell: string, write: WriteMark = referToParameter): Scan {
  const scan: Scan = { source: '', readsParameters: false };
  const comparesNumbers = /\s-(eq|ne|[lg][te]|v)\s/.test(text);
  const root: Frame = { kind: 'commands', closer: '', word: '', cases: 0 };
  const stack = [root];
  let frame = root;
  let at = 0;
  let documents: { end: string; tabs: boolean; expands: boolean }[] = [];
  let wordStart = 0;
  let placed = false;
  let renumbers = false;

  while (at < text.length) step();
  endWord();
  if (placed && stack.length > 1) scan.hazard ??= 'in source with an unclosed quote or bracket';
  if (placed && renumbers) scan.hazard ??= 'in source that renumbers its parameters with shift or set';
  return scan;

  function step(): void {
    const char = text.charAt(at);
    const { kind, closer } = frame;
    const isQuoted = kind.endsWith("'");
    const lone = kind === 'commands' && !frame.word && !frame.redirect && matchAt(LONE_MISSING, text, at);
    if (lone) at += lone.length;
    else if (char === '\0') place();
    else if (char === '\\' && kind !== "'") escape();
    else if (char === '`' && (!isQuoted || stack.some((open) => open.closer === '`'))) backtick();
    else if (kind !== 'commands' && text.startsWith(closer, at)) close(closer);
    else if (isQuoted) take(char);
    else if (char === '$') dollar();
    else if (char === '"' || (char === "'" && kind !== '"')) quote(char);
    else if (kind === 'commands') command(char);
    else if (kind === 'text' && (char === '(' || char === '[')) open('text', char, char === '(' ? ')' : ']');
    else take(char);
  }

  function take(part: string, written = part): void {
    scan.source += written;
    at += part.length;
    // Only the start of a word is ever looked at.
    if (frame.word.length < 256) frame.word += part;
  }

  function pass(part: string): void {
    scan.source += part;
    at += part.length;
  }

  function open(kind: Frame['kind'], opener: string, closer: string, hazard?: string): void {
    if (stack.length > MAX_DEPTH) fail(`Shell source nests over ${MAX_DEPTH} deep.`, 'LIMIT');
    take(opener);
    stack.push((frame = { kind, closer, hazard, word: '', cases: 0 }));
  }

  function close(closer: string): void {
    stack.pop();
    frame = stack.at(-1)!;
    pass(closer);
  }

  /** Opens what stands for a whole command, and so is no part of a word. */
  function group(opener: string, closer: string, kind: Frame['kind'] = 'commands', hazard?: string): void {
    const outer = frame;
    open(kind, opener, closer, outer.defining ? IN_FUNCTION : hazard);
    Object.assign(frame, { testing: outer.testing, isGroup: true });
    Object.assign(outer, { defining: false, name: undefined, word: '' });
  }

  function place(): void {
    const token = matchAt(MARK, text, at)!;
    const position = token.slice(1, -1);
    if (position.startsWith('-')) scan.missing ??= position.slice(1);
    else {
      placed = true;
      scan.hazard ??= frame.hazard;
      stack.forEach((open, depth) => {
        scan.hazard ??= stack[depth + 1]?.isGroup ? open.hazard : hazardIn(open, comparesNumbers);
      });
    }
    take(token, write(position, stack, text.charAt(at + token.length)));
  }

  function escape(): void {
    const next = text.charAt(at + 1);
    // Backticks remove one level of backslashes before their source is read.
    const ticks = stack.find(({ closer }) => closer === '`');
    if (ticks && /["$\\`]/.test(next)) ticks.hazard ??= 'after a backslash in backticks (write $(…) instead)';
    if (frame.kind === "$'" && next === "'" && !/(ba|k|z)sh[^\\/]*$/.test(shell)) root.hazard ??= UNSURE;
    if (next === '\0') take('\\', '\\\\');
    else (next === '\n' ? pass : take)(`\\${next}`);
  }

  function backtick(): void {
    if (frame.closer === '`') return close('`');
    if (stack.some(({ closer }) => closer === '`')) root.hazard ??= UNSURE;
    open('commands', '`', '`');
  }

  function quote(char: '"' | "'"): void {
    const isAmbiguous = frame.kind === '${' && stack.findLast(({ kind }) => kind !== '${')?.kind === '"';
    if (char === "'" && isAmbiguous) {
      frame.hazard ??= UNSURE;
      take(char);
    } else open(char, char, char);
  }

  function dollar(): void {
    if (matchAt(PARAMETER, text, at)) noteParameters();
    const opener = matchAt(EXPANSION, text, at);
    if (opener === '$((' || opener === '$[') open('text', opener, opener === '$[' ? ']' : '))', IN_ARITHMETIC);
    else if (opener === '$(') open('commands', opener, ')');
    else if (opener === '${') {
      open('${', opener, '}', matchAt(WORD_OPERATOR, text, at + 2) ? undefined : 'in the name or range of a ${…}');
    } else if (text[at + 1] === "'" && frame.kind !== '"') open("$'", "$'", "'");
    else if (text[at + 1] === '\0') take('$', '\\$');
    else take(opener ?? '$');
  }

  function noteParameters(): boolean {
    const isOwn = !stack.some(({ hazard }) => hazard === IN_FUNCTION);
    scan.readsParameters ||= isOwn;
    return isOwn;
  }

  function command(char: string): void {
    const operator = matchAt(OPERATOR, text, at);
    const comment = frame.closer === '`' ? /[^\n`]*/y : /[^\n]*/y;
    const isFirst = !frame.word && (!frame.name || frame.defining);
    if (operator) operate(operator);
    else if (char === '#' && !frame.word) skip(matchAt(comment, text, at)!, 'behind a comment');
    else if (isFirst && matchAt(/\{\s/y, text, at)) group('{', '}');
    else if (isFirst && char === '}' && frame.closer === '}') close('}');
    else if (char === '[' && !frame.name && /^\w+$/.test(frame.word)) open('text', '[', ']', IN_ARITHMETIC);
    else take(char);
  }

  function operate(operator: string): void {
    if (operator[0] === '(' && frame.word.endsWith('=')) return open('text', '(', ')', IN_ARITHMETIC);
    if (/^[<>]\(/.test(operator)) return open('commands', operator, ')');
    const isRedirect = /^[<>]/.test(operator);
    // The 2 of `2>` is not a word.
    if (isRedirect && /^\d+$/.test(frame.word) && !frame.redirect) frame.word = '';
    endWord();
    if (operator === '((') return group(operator, '))', 'text', IN_ARITHMETIC);
    if (operator === '(') return group('(', ')');
    if (operator === ')' && frame.closer === ')' && !frame.cases) return close(')');
    pass(operator);
    if (isRedirect) {
      frame.redirect = operator;
      wordStart = at;
    } else if (operator[0] === '(') frame.defining = true;
    else if (!/[ \t]/.test(operator)) frame.name = frame.redirect = undefined;
    if (operator === '\n') skipDocuments();
  }

  function endWord(): void {
    const { word, name, redirect } = frame;
    if (!word) return;
    frame.word = '';
    frame.redirect = undefined;
    if (redirect === '<<' || redirect === '<<-') expectDocument(redirect);
    if (redirect) return;
    // A command may follow these with no `;` between.
    if ((word === ']]' && frame.testing) || (word === 'do' && (name === 'for' || name === 'select'))) {
      Object.assign(frame, { testing: false, name: undefined });
    } else if (!name) startCommand(word);
  }

  function startCommand(word: string): void {
    if (!LEADER.test(word) && !ASSIGNMENT.test(word)) frame.name = word;
    if (word === '[[') frame.testing = true;
    if (word === 'function') frame.defining = true;
    if (word === 'case') frame.cases++;
    if (word === 'esac' && frame.cases) frame.cases--;
    if (word === 'getopts' || (word === 'for' && matchAt(/\s+\w+\s*(;|\sdo\s)/y, text, at))) noteParameters();
    if (word === 'shift' && noteParameters()) renumbers = true;
    if (word === 'set' && matchAt(/( +[-+]\w+)* +--| +[^-+\s;&|]/y, text, at)) renumbers = true;
  }

  function expectDocument(operator: string): void {
    const written = text.slice(wordStart, at).trim();
    const end = written.replace(/["'\\]/g, '');
    documents.push({ end, tabs: operator === '<<-', expands: end === written });
  }

  function skipDocuments(): void {
    for (const { end, tabs, expands } of documents) {
      while (at < text.length) {
        const line = matchAt(/[^\n]*\n?/y, text, at)!;
        skip(line, IN_DOCUMENT);
        if (line.replace(tabs ? /^\t+|\n/g : '\n', '') === end) break;
        if (expands && PARAMETER_IN_LINE.test(line)) noteParameters();
      }
    }
    documents = [];
  }

  function skip(part: string, hazard: string): void {
    if (/\0\d+\0/.test(part)) scan.hazard ??= hazard;
    take(part, part.replace(/\0-?\d+\0/g, ''));
    frame.word = '';
  }
}
