import type { Range } from './ranges.js';

/** Stands in a word's text for a command substitution, whose own words are a command of their own. */
export const SUBSTITUTION = '\0';

const ESCAPABLE = /[\s'"\\|&;<>()$`*?]/;
const ESCAPABLE_IN_QUOTES = /[\n"\\$`]/;
const REDIRECTION = /[<>]{1,3}&?/y;

export interface LooseWord {
  /** Without its quotes and backslashes. */
  text: string;
  /** Absent for a word of an `argv`, which no shell reads. */
  spelling?: Spelling;
  isRedirection?: true;
}

/** Where a word is in its line. The arrays have an item for each character of its text. */
export interface Spelling {
  range: Range;
  starts: number[];
  ends: number[];
  /** The quote that the character is in, or `\` if it is escaped outside quotes. */
  quotes: string[];
}

type SpeltWord = LooseWord & { spelling: Spelling };

interface Frame {
  words: LooseWord[];
  word?: SpeltWord;
  quote: string;
  /** What ends this substitution or subshell, and where it began. */
  closer?: string;
  start: number;
}

/**
 * The words of each command in a line. Unlike the mapper it refuses nothing: shell source, messages and half-typed
 * lines hold secrets too.
 */
export function splitLoosely(line: string): { commands: LooseWord[][]; isClosed: boolean } {
  const commands: LooseWord[][] = [];
  const outer: Frame[] = [];
  let frame: Frame = { words: startCommand(), quote: '', start: 0 };
  for (let at = 0; at < line.length; at++) {
    const char = line.charAt(at);
    const { quote } = frame;
    if (char === '\\' && quote !== "'" && (quote ? ESCAPABLE_IN_QUOTES : ESCAPABLE).test(line.charAt(at + 1))) {
      if (line[++at] !== '\n') append(line.charAt(at), at - 1, at + 1, quote || char);
    } else if (quote ? char === quote : char === '"' || char === "'") {
      frame.quote = quote ? '' : char;
      extendWord(at, at + 1);
    } else if (!quote && char === frame.closer) {
      const { start } = frame;
      frame = outer.pop()!;
      append(SUBSTITUTION, start, at + 1, frame.quote);
    } else if (quote !== "'" && (char === '`' || line.startsWith('$(', at) || (!quote && char === '('))) {
      outer.push(frame);
      frame = { words: startCommand(), quote: '', closer: char === '`' ? char : ')', start: at };
      if (char === '$') at++;
    } else if (quote || !/[ \t\r\n|&;<>)]/.test(char)) {
      append(char, at, at + 1, quote);
    } else {
      frame.word = undefined;
      if (char === '<' || char === '>') at += addRedirection(at) - 1;
      else if (!/[ \t\r]/.test(char)) frame.words = startCommand();
    }
  }
  return { commands: commands.filter((words) => words.length > 0), isClosed: !frame.quote && outer.length === 0 };

  function startCommand(): LooseWord[] {
    commands.push([]);
    return commands.at(-1)!;
  }

  function extendWord(start: number, end: number): SpeltWord {
    if (!frame.word) {
      frame.word = { text: '', spelling: { range: [start, end], starts: [], ends: [], quotes: [] } };
      frame.words.push(frame.word);
    }
    frame.word.spelling.range[1] = end;
    return frame.word;
  }

  function append(char: string, start: number, end: number, quote: string): void {
    const word = extendWord(start, end);
    word.text += char;
    word.spelling.starts.push(start);
    word.spelling.ends.push(end);
    word.spelling.quotes.push(quote);
  }

  function addRedirection(at: number): number {
    REDIRECTION.lastIndex = at;
    const [text] = REDIRECTION.exec(line)!;
    frame.words.push({ text, isRedirection: true });
    return text.length;
  }
}

/**
 * Turns a range of a word's text into ranges of its line. A mask never takes one quote of a pair, since the rest of the
 * line would then read differently. With `takesQuotes`, a value that has its own quotes loses them.
 */
export function locateInLine(
  { range, starts, ends, quotes }: Spelling,
  [start, end]: Range,
  takesQuotes: boolean,
): Range[] {
  if (takesQuotes && end === starts.length && !quotes[start - 1]) return [[ends[start - 1] ?? range[0], range[1]]];
  if (quotes[start] === quotes[end - 1]) return [[starts[start]!, ends[end - 1]!]];
  return starts.slice(start, end).map((at, index) => [at, ends[start + index]!]);
}
