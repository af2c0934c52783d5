/** One level of nesting in shell source. */
export interface Frame {
  /** `commands` is the top level, a group or a substitution. `text` is arithmetic, a subscript or an array. */
  kind: 'commands' | 'text' | "'" | "$'" | '"' | '${';
  closer: string;
  /** Why no typed word may stand in here, at any depth. */
  hazard?: string | undefined;
  /** The word so far, as written. A nested frame leaves only its opening. */
  word: string;
  /** The current command's name. Until it has one, a word would be executed. */
  name?: string | undefined;
  /** The operator whose target the current word is. */
  redirect?: string | undefined;
  /** Inside `case`, a `)` ends a pattern. */
  cases: number;
  /** A subshell or a pair of braces. */
  isGroup?: boolean;
  /** Between `[[` and `]]`. */
  testing?: boolean;
  /** A function's name has been read, and its body comes next. */
  defining?: boolean;
}

export const IN_FUNCTION = 'inside a function, which has parameters of its own';
export const IN_ARITHMETIC = 'in arithmetic or an array';
export const IN_DOCUMENT = 'in a here-document';

/** Of `a[1]=x`, a frame's word keeps `a[=x`. */
export const ASSIGNMENT = /^[A-Za-z_]\w*\[?\+?=/;

/** Why a typed word must not stand at the current place of a frame, if it must not. */
export function hazardIn(frame: Frame, comparesNumbers: boolean): string | undefined {
  const { kind, hazard, name, word, redirect } = frame;
  if (hazard || kind !== 'commands') return hazard;
  if (frame.defining) return IN_FUNCTION;
  // Bash evaluates these as arithmetic, where `a[$(…)]` runs a command.
  if (name === 'let' || (frame.testing && comparesNumbers)) return IN_ARITHMETIC;
  if (redirect === '<<' || redirect === '<<-') return IN_DOCUMENT;
  // Bash expands the target of `>&` twice.
  if (redirect) return redirect.endsWith('&') ? `after ${redirect}` : undefined;
  return name || ASSIGNMENT.test(word) ? undefined : 'where the shell expects a command';
}
