import { MAX_DEPTH, fail } from '../../../reducers/mapper/limits.js';
import { excerpt } from '../../../common/errors.js';
import { leaveOut } from '../imported.js';
import type { Alias, Definitions } from './definitions.js';
import { parse } from '../../../common/shell/parse.js';
import { withInner, type Token } from '../../../common/shell/token.js';

const MAX_EXPANSION_LENGTH = 2 ** 16;
const MAX_TOTAL_EXPANSION_LENGTH = 2 ** 22;
const LONE_PARAMETER = /^("?)\$(?:[1-9@*]|\{[1-9@*]\})\1$/;

interface Expansion {
  text: string;
  /** The word after it is looked up as an alias too. */
  isOpen: boolean;
}

/** Gives a function that puts into an alias's value the aliases that it uses, as the shell does when it runs. */
export function createExpander({ aliases, dialect }: Definitions): (alias: Alias) => string {
  let spent = 0;
  let limit = 0;
  return (alias) => {
    if (spent > MAX_TOTAL_EXPANSION_LENGTH) fail('The aliases expand to over 4 MB. Import fewer at a time.', 'LIMIT');
    limit = spent + MAX_EXPANSION_LENGTH;
    return expand(alias, [], true).text;
  };

  /** An alias is not expanded inside itself, which is what ends a loop. */
  function expand(alias: Alias, outer: Alias[], isCommand: boolean): Expansion {
    const { name, value, fault } = alias;
    if (fault) leaveOut(outer[0] ? `uses "${excerpt(name)}", which ${fault}` : fault);
    if (outer.length > MAX_DEPTH) leaveOut(`is built on aliases over ${MAX_DEPTH} deep.`);
    if (spent + value.length >= limit) leaveOut('expands to over 64 kB.');
    spent += value.length + 1;
    const active = [...outer, alias];
    const { tokens, grammar } = parse(value, dialect);
    let text = '';
    let at = 0;
    let isOpen = false;
    const replace = ({ start, raw }: Token, replacement: string): void => {
      text += value.slice(at, start) + replacement;
      at = start + raw.length;
    };

    const all = withInner(tokens);
    for (const [index, token] of all.entries()) {
      const isName: boolean = token.role === 'name' || isOpen;
      const used = find(token, isName && (isCommand || token !== tokens[0]));
      // Bash looks past a quoted word.
      isOpen &&= dialect === 'bash' && token.role === 'argument' && /['"\\]/.test(token.raw);
      if (used && !active.includes(used)) {
        const inner = expand(used, active, isName);
        if (token.place.substitution === '`' && /[`\\]/.test(inner.text)) {
          leaveOut(`uses "${excerpt(used.name)}" between backticks. Write $(…) instead.`);
        }
        replace(token, used.kind === 'suffix' ? `${inner.text} ${token.raw}` : inner.text);
        isOpen = inner.isOpen && used.kind !== 'suffix';
      } else if (token.role === 'argument' && !token.place.inFunction && LONE_PARAMETER.test(token.raw)) {
        // An alias has no parameters. These are the interactive shell's, which are empty.
        replace(token, /^"[^@]+$/.test(token.raw) ? "''" : '');
      } else if (token.role === 'keyword' && token.raw === '}' && all[index - 1]?.role !== 'separator') {
        // zsh can do without this `;`, but the mapper needs it to see that a function has ended.
        replace(token, '; }');
      }
    }
    const expectsName = grammar.expected === 'command' || grammar.expected === 'name';
    return {
      text: text + value.slice(at),
      isOpen: /[ \t]$/.test(value) || expectsName || (isOpen && dialect !== 'bash'),
    };
  }

  function find({ raw, parts }: Token, isName: boolean): Alias | undefined {
    if (parts.length !== 1 || parts[0]!.quote) return undefined;
    const alias = aliases.get(raw);
    if (alias?.kind === 'global' || (isName && alias?.kind === 'plain')) return alias;
    return isName && raw.lastIndexOf('.') > 0 ? aliases.get(`*${raw.slice(raw.lastIndexOf('.'))}`) : undefined;
  }
}
