import { textSchema } from '../options/run-options.js';
import { parseOrThrow } from '../../common/validation/check.js';
import { excerpt } from '../../common/errors.js';
import { isCmd } from '../../common/text/cmd-syntax.js';
import { fail, MAX_COMMAND_LENGTH } from './limits.js';
import type { Mapping } from './mapping.js';
import { isPowerShell } from './shell/powershell.js';
import { splitWords, type Token } from './words.js';

/** Mappings by normalised alias: an accent can be saved or typed as one character or as two. */
export type AliasIndex = Map<string, ParsedMapping>;

/** A mapping with its strings split, and with what it inherits. */
export interface ParsedMapping {
  mapping: Mapping;
  shell: string | undefined;
  splitFlags: boolean | undefined;
  command: readonly Word[];
  always: readonly Word[];
  default: readonly Word[];
  formula: readonly Word[] | undefined;
  options: Map<string, { template: readonly Word[]; takesValue: boolean }>;
  children: AliasIndex;
  /** The children that are held, or have a held mapping below them. */
  guarded: readonly ParsedMapping[];
}

/** Why a word is in a resolved command. */
export type Rule = 'command' | 'always' | 'default' | 'option' | 'formula' | 'typed';

export interface Word extends Token {
  rule: Rule;
  /** The mapping that gave or took the word. */
  alias?: string;
  /** The text is shell source, of any number of words. */
  source?: boolean;
}

// Shared, so that resolving among thousands of aliases touches less memory.
const NO_WORDS: readonly Word[] = [];
const NO_MAPPINGS: readonly ParsedMapping[] = [];
const NOTHING = new Map<never, never>();

/** Indexes mappings that have passed the schema, and refuses what a schema cannot see. */
export function buildIndex(mappings: readonly Mapping[], path = 'mappings', parent?: ParsedMapping): AliasIndex {
  const aliases: AliasIndex = new Map();
  mappings.forEach((mapping, index) => {
    const alias = mapping.alias.normalize();
    if (aliases.has(alias)) {
      const first = mappings.findIndex((other) => other.alias.normalize() === alias);
      fail(`${path}[${index}].alias "${excerpt(alias)}" is a duplicate of ${path}[${first}].alias. Rename one.`);
    }
    aliases.set(alias, parseMapping(mapping, `${path}[${index}]`, parent));
  });
  return aliases;
}

function parseMapping(mapping: Mapping, path: string, parent?: ParsedMapping): ParsedMapping {
  const wanted = mapping.shell ?? mapping.run?.shell;
  const shell = wanted === true ? (parent?.shell ?? 'sh') : wanted || parent?.shell;
  const read = (rule: Rule, text = '', field: string = rule): readonly Word[] => {
    if (text.length > MAX_COMMAND_LENGTH) fail(`${path}.${field} is over 1 MB.`, 'LIMIT');
    const tokens = shell ? readSource(text, `${path}.${field}`, shell) : splitWords(text, `${path}.${field}`);
    if (tokens.length === 0) return NO_WORDS;
    return tokens.map(({ text, assigns }) => ({ text, assigns, rule, alias: mapping.alias, source: !!shell }));
  };
  const formula = shell ? shellFormula(mapping) : mapping.formula;
  const parsed: ParsedMapping = {
    mapping,
    shell,
    splitFlags: mapping.splitFlags ?? parent?.splitFlags,
    command: read('command', mapping.command),
    always: read('always', mapping.always),
    default: read('default', mapping.default),
    formula: formula ? read('formula', formula) : undefined,
    options: mapping.options ? new Map<never, never>() : NOTHING,
    children: NOTHING,
    guarded: NO_MAPPINGS,
  };
  if (parent ? !parsed.command.length : !parsed.command.find((word) => !word.assigns)?.text) {
    fail(`${path}.command names no program.`);
  }
  if (formula && !formula.includes('%default%')) splitDefault(parsed, `${path}.default`);
  if (Array.isArray(mapping.options)) fail(`${path}.options must be Object, not Array.`);
  for (const [key, value] of Object.entries(mapping.options ?? {})) {
    const field = `options.${excerpt(key)}`;
    if (!/^[^-\s=][^\s=]*$/.test(key)) fail(`${path}.${field} must be named without leading dashes, spaces or "=".`);
    const template = read('option', parseOrThrow(textSchema, value, `${path}.${field}`), field);
    parsed.options.set(key, { template, takesValue: template.some(({ text }) => text.includes('%argument%')) });
  }
  if (mapping.mappings) {
    parsed.children = buildIndex(mapping.mappings, `${path}.mappings`, parsed);
    parsed.guarded = [...parsed.children.values()].filter((child) => isHeld(child.mapping) || child.guarded.length > 0);
  }
  return parsed;
}

export function isHeld({ hold, run }: Mapping): boolean {
  return hold === true || run?.hold === true;
}

/** A `default` that stands in for typed words is data like them, in a shell mapping too. */
export function splitDefault(
  { mapping }: ParsedMapping,
  name = `The default of "${excerpt(mapping.alias)}"`,
): string[] {
  const advice = 'It stands in for typed words: quote it, or place %default% in a formula to make it shell source.';
  return splitWords(mapping.default ?? '', name, advice).map(({ text }) => text);
}

/** Shell source is one text, so its `command` may place typed words by itself. */
function shellFormula({ command, formula }: Mapping): string | undefined {
  return /%(args|options|[1-9]\d*)%/.test(command)
    ? (formula ?? '%command%').split('%command%').join(command)
    : formula;
}

function readSource(source: string, name: string, shell: string): Token[] {
  // A YAML block ends in a line break, after which typed words would be a command of their own.
  const text = source.replace(/(?<![\r\n])[\r\n]+$/, '');
  const backslashEscapes = !isCmd(shell) && !isPowerShell(shell);
  if (backslashEscapes && /(?<!\\)(\\\\)*\\$/.test(text)) fail(`${name} ends in a backslash. Double it or remove it.`);
  return text.trim() ? [{ text }] : [];
}
