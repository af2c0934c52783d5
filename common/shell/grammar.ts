import type { Dialect, Lexeme, Place, Role } from './token.js';

const ASSIGNMENT = /^[A-Za-z_]\w*(?:\[[^\]]*\])?\+?=/;
const REDIRECT = /^(?:\d*[<>]|&>)/;
const CLOSERS = new Map(Object.entries({ then: 'fi', do: 'done', case: 'esac', '{': '}', '(': ')' }));

/** `words` are those of a `for` or a `[[`, `subject` runs from `case` to `in`, and `body` is a function's. */
type Expected = 'command' | 'name' | 'argument' | 'words' | 'test' | 'subject' | 'pattern' | 'function' | 'body';

/** Follows commands and blocks, token by token, far enough to tell each word's role. It forgives what it does not know. */
export class Grammar {
  expected: Expected = 'command';
  /** Where the first operator or keyword stands that cannot stand there. */
  stray: Lexeme | undefined;
  readonly blocks: { opener: Lexeme; closer: string; place: Place }[] = [];
  /** A `|`, `&&` or `||` still lacks its right side. */
  isDangling = false;
  /** The place of the rest of this command line, where it is not that of its block. */
  private line: Place | undefined;
  private isTarget = false;

  constructor(
    private readonly outside: Place,
    private readonly dialect: Dialect,
  ) {}

  get place(): Place {
    return this.line ?? this.blocks.at(-1)?.place ?? this.outside;
  }

  /** Whether a `)` here would belong to this source, and not end the substitution that holds it. */
  get takesParenthesis(): boolean {
    return this.expected === 'pattern' || this.blocks.at(-1)?.closer === ')';
  }

  readOperator(operator: Lexeme): Role {
    const { raw } = operator;
    const { expected } = this;
    if (raw === '(' && expected !== 'pattern') this.open(operator, { inSubshell: true }, expected === 'test');
    else if (raw === ')' && expected !== 'pattern') this.close(operator, expected === 'test');
    else if (raw === ')') this.expected = 'command';
    else if (expected === 'test' || expected === 'pattern' || expected === 'subject') return 'argument';
    else if (raw.startsWith('(')) this.expectBody();
    else if (REDIRECT.test(raw)) this.isTarget = true;
    else this.separate(operator);
    return REDIRECT.test(raw) ? 'redirect' : 'separator';
  }

  readWord(word: Lexeme, isFunctionName: boolean): Role {
    const { raw } = word;
    const { expected, isTarget } = this;
    this.isDangling = this.isTarget = false;
    if (isTarget) return 'target';
    if (expected === 'function' && raw !== '{') return 'function';
    if (expected === 'function') this.expectBody();
    // zsh needs no `;` before a closing brace.
    const closesBrace = raw === '}' && this.dialect === 'zsh' && this.blocks.at(-1)?.closer === '}';
    const isFirst = ['command', 'body', 'function'].includes(expected);
    const isKeyword =
      isFirst || closesBrace || (expected === 'pattern' && raw === 'esac') || (expected === 'words' && raw === 'do');
    if (isKeyword && this.readKeyword(word)) return 'keyword';
    if (expected === 'subject' && raw === 'in') this.expected = 'pattern';
    if (expected === 'test' && raw === ']]') this.expected = 'command';
    if (!isFirst && expected !== 'name') return 'argument';
    this.expected = ASSIGNMENT.test(raw) ? 'name' : 'argument';
    return this.expected === 'name' ? 'assignment' : isFunctionName ? 'function' : 'name';
  }

  private readKeyword(word: Lexeme): boolean {
    const { raw } = word;
    const isInIf = this.blocks.at(-1)?.closer === 'fi';
    if (CLOSERS.has(raw)) this.open(word, raw === '{' ? {} : { branch: word.start + 1 });
    else if (/^(fi|done|esac|\})$/.test(raw)) this.close(word);
    else if (raw === 'else' && isInIf) this.nextBranch(word, 'command');
    else if (raw === 'elif' && isInIf) this.blocks.pop();
    else if (/^(if|elif|else|while|until|for|select)$/.test(raw)) {
      this.guard(word);
      this.expected = raw === 'for' || raw === 'select' ? 'words' : 'command';
    } else if (raw === '[[') this.expected = 'test';
    else if (raw === 'function') this.expected = 'function';
    else return /^(!|time|coproc|nocorrect|\(\(.*)$/s.test(raw);
    return true;
  }

  private separate(operator: Lexeme): void {
    const { raw } = operator;
    const joins = /^(&&|\|)/.test(raw);
    if (this.expected === 'function') this.expectBody();
    if (raw === '\n' && (this.isDangling || this.expected === 'body')) return;
    if (/^;[;&|]/.test(raw)) {
      if (this.blocks.at(-1)?.closer === 'esac') return this.nextBranch(operator, 'pattern');
      this.stray ??= operator;
    }
    if (this.isDangling) this.stray ??= operator;
    if (raw === '&&' || raw === '||') this.guard(operator);
    if (!joins) this.line = undefined;
    this.isDangling = joins;
    this.isTarget = false;
    this.expected = 'command';
  }

  private guard({ start }: Lexeme): void {
    this.line = { ...this.place, branch: start + 1 };
  }

  private expectBody(): void {
    this.line = { ...this.place, inFunction: true };
    this.expected = 'body';
  }

  private nextBranch({ start }: Lexeme, expected: Expected): void {
    const block = this.blocks.at(-1)!;
    block.place = { ...block.place, branch: start + 1 };
    this.line = undefined;
    this.expected = expected;
  }

  private open(opener: Lexeme, change: Partial<Place>, isTest = false): void {
    this.blocks.push({ opener, closer: CLOSERS.get(opener.raw)!, place: { ...this.place, ...change } });
    this.line = undefined;
    if (!isTest) this.expected = opener.raw === 'case' ? 'subject' : 'command';
  }

  private close(closer: Lexeme, isTest = false): void {
    if (this.blocks.at(-1)?.closer === closer.raw) this.blocks.pop();
    else this.stray ??= closer;
    this.line = undefined;
    if (!isTest) this.expected = 'command';
  }
}
