export type Dialect = 'sh' | 'bash' | 'zsh' | 'fish';

/** A piece of a word. A word's parts, as written, make up the word. */
export interface Part {
  /** `computed` is a substitution, arithmetic or a `${…}` with operators. `group` is an array or a pattern's `(…)`. */
  kind: 'text' | 'variable' | 'computed' | 'group';
  start: number;
  raw: string;
  /** Text without its quoting, or a variable's name. */
  text: string;
  quote: '' | '\\' | "'" | "$'" | '"';
}

export interface Lexeme {
  start: number;
  raw: string;
  /** An operator has none. */
  parts: Part[];
  /** The tokens of the word's command substitutions. */
  inner: Token[];
  /** Every variable that the word reads. */
  variables: string[];
}

/** `name` is a command's name, `function` one that is being defined, and `target` what a redirection names. */
export type Role = 'name' | 'argument' | 'assignment' | 'keyword' | 'function' | 'target' | 'redirect' | 'separator';

export interface Place {
  /** Tells apart the stretches that run under a condition. It is 0 outside any. */
  branch: number;
  inFunction: boolean;
  inSubshell: boolean;
  /** The opening of the command substitution that this is in. */
  substitution?: string;
}

export interface Token extends Lexeme {
  role: Role;
  place: Place;
}

export function textOf({ parts }: Lexeme): string {
  return parts.map(({ kind, text, raw }) => (kind === 'text' ? text : raw)).join('');
}

/** The word's unquoted text, with a `_` for each other part. Only here do `*`, `~` and `{` mean something. */
export function bareTextOf({ parts }: Lexeme): string {
  return parts.map(({ kind, text, quote }) => (kind === 'text' && !quote ? text : '_')).join('');
}

/** The tokens with those of their substitutions, in the order that they start. */
export function withInner(tokens: Token[]): Token[] {
  if (tokens.every(({ inner }) => inner.length === 0)) return tokens;
  return tokens.flatMap((token) => [token, ...withInner(token.inner)]);
}
