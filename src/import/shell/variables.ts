import { excerpt } from '../../../common/errors.js';
import { quoteParameter } from '../../../reducers/mapper/quote.js';
import type { Definitions } from './definitions.js';
import { parse } from '../../../common/shell/parse.js';
import { withInner, type Dialect, type Part, type Token } from '../../../common/shell/token.js';

/** Text in which `\0NAME\0` stands for a variable of the environment, or why there is none. */
export interface Evaluated {
  text: string;
  fault?: string | undefined;
}

/** These are in the environment before a file sets them. */
const INHERITED = /^(PATH|HOME|USER|SHELL|TERM|LANG|LC_\w+|TMPDIR)$/;
/** These differ between the moment of the definition and that of a run. */
const MOMENTARY = /^(\W|\d+|_|PWD|OLDPWD|RANDOM|SECONDS|LINENO|BASH_SOURCE)$/;
const MAX_VALUE_LENGTH = 2 ** 16;

/** What the shell would make of a word as it reads the file, as far as that shows without running anything. */
export function evaluate({ parts, place }: Token, { variables }: Definitions): Evaluated {
  let text = '';
  let fault: string | undefined;
  const unknown = ({ raw }: Part): string => {
    fault ??= `takes the value of ${excerpt(raw, 40)} as it is defined. Pipe in the output of \`alias\` to import it.`;
    return raw;
  };
  const valueOf = (part: Part): string => {
    if (part.kind === 'text') return part.text;
    if (part.kind !== 'variable' || MOMENTARY.test(part.text)) return unknown(part);
    const { value, branch = 0, isExported = true } = variables.get(part.text) ?? {};
    const isKnown = value !== undefined && [0, place.branch].includes(branch);
    if (isKnown && text.length + value.length <= MAX_VALUE_LENGTH) return value;
    return isExported ? `\0${part.text}\0` : unknown(part);
  };
  for (const part of parts) text += valueOf(part);
  return { text, fault };
}

/** Takes note of `NAME=value`, or of a bare `NAME` that is exported or that a loop sets. */
export function assign(word: Token, definitions: Definitions, exports = false): void {
  const [, name, operator] = /^([A-Za-z_]\w*)(=|\+=|\[|$)/.exec(word.raw) ?? [];
  const { branch, inFunction, inSubshell } = word.place;
  if (!name || inFunction || inSubshell) return;
  const earlier = definitions.variables.get(name);
  const isExported = exports || INHERITED.test(name) || !!earlier?.isExported;
  const { text, fault } = evaluate(word, definitions);
  const written = text.slice(name.length + 1);
  const value = word.raw.startsWith(`${name}=~`) ? written.replace(/^~(?=\/|$)/, '\0HOME\0') : written;
  // A value that refers to its own variable, as PATH often does, can only be read from the environment.
  const isKnown = operator === '=' && !fault && !value.includes(`\0${name}\0`);
  const variable = exports && !operator ? { branch, ...earlier } : { branch, value: isKnown ? value : undefined };
  definitions.variables.set(name, { ...variable, isExported });
}

/** Makes a value read its environment's variables when it runs, with the quoting that each place needs. */
export function deferVariables(value: string, dialect: Dialect): string {
  if (!value.includes('\0')) return value;
  const quotes = new Map<number, Part['quote']>();
  for (const { kind, start, raw, quote } of withInner(parse(value, dialect).tokens).flatMap(({ parts }) => parts)) {
    if (kind === 'text') for (const { index } of raw.matchAll(/\0/g)) quotes.set(start + index, quote);
  }
  return value.replace(/\0(\w+)\0/g, (_, name: string, offset: number) => {
    const quote = quotes.get(offset);
    if (quote?.endsWith("'")) return quoteParameter(name, quote);
    // Text that was put into the value is split into words, which zsh does to a variable only when asked.
    return dialect === 'zsh' && quote === '' && name !== 'HOME' ? `\${=${name}}` : `\${${name}}`;
  });
}
