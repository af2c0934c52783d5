import { excerpt } from '../../../common/errors.js';
import { leftOut } from '../imported.js';
import { Definitions, type Alias } from './definitions.js';
import { lineCounter } from './lines.js';
import { parse } from '../../../common/shell/parse.js';
import { textOf, type Dialect, type Token } from '../../../common/shell/token.js';
import { assign, deferVariables, evaluate } from './variables.js';

type LineOf = (offset: number) => number;

/** Reads what a file of bash, zsh or sh defines. In a listing, as zsh and dash print one, no line starts with `alias`. */
export function readRc(text: string, dialect: Dialect, isListing: boolean): Definitions {
  const definitions = new Definitions(dialect);
  let lineOf = lineCounter(text);
  const { faults } = parse(text, dialect, (tokens) => {
    for (const words of commandsOf(tokens)) {
      if (!isListing) readCommand(words, definitions, lineOf);
      else if (words.length === 1 && words[0]!.raw.includes('=')) define(words[0]!, 'plain', definitions, lineOf);
      else definitions.note(lineOf(words[0]!.start), 'This line is left out: it is no name=value.');
    }
  });
  lineOf = lineCounter(text);
  for (const { start, cause } of faults.toSorted((a, b) => a.start - b.start)) {
    definitions.note(lineOf(start), `This line is not understood: it has ${cause}.`);
  }
  return definitions;
}

function commandsOf(tokens: Token[]): Token[][] {
  const commands: Token[][] = [[]];
  for (const token of tokens) {
    if (token.role === 'separator' || token.role === 'keyword') commands.push(token.raw === 'for' ? [token] : []);
    else if (token.role !== 'redirect' && token.role !== 'target') commands.at(-1)!.push(token);
  }
  return commands.filter((words) => words.length > 0);
}

function readCommand(words: Token[], definitions: Definitions, lineOf: LineOf): void {
  for (const word of words) if (word.role === 'function') definitions.functions.add(textOf(word));
  const first = words.findIndex(({ role, raw }) => role !== 'assignment' && !/^\\?(builtin|command)$/.test(raw));
  if (first < 0) return words.forEach((word) => word.role === 'assignment' && assign(word, definitions));
  const command = words[first]!;
  if (command.role !== 'name' && command.role !== 'keyword' && first === 0) return;
  const name = textOf(command);
  const { flags, operands } = takeFlags(words.slice(first + 1));

  if (name === 'alias') {
    const kind = flags.includes('g') ? 'global' : flags.includes('s') ? 'suffix' : 'plain';
    for (const word of operands) define(word, kind, definitions, lineOf);
  } else if (name === 'unalias') {
    const keys = operands.map((word) => (flags.includes('s') ? '*.' : '') + textOf(word));
    const line = lineOf(command.start);
    if (flags.includes('a') && !command.place.branch && !command.place.inFunction) definitions.aliases.clear();
    else if (/[am]/.test(flags)) definitions.note(line, 'This unalias is not applied.');
    else definitions.remove(keys, line, command.place);
  } else if (/^(export|declare|typeset|readonly|local)$/.test(name)) {
    for (const word of operands) assign(word, definitions, name === 'export' || flags.includes('x'));
  } else if (name === 'for' || name === 'read' || name === 'unset') {
    for (const word of name === 'for' ? operands.slice(0, 1) : operands) assign(word, definitions);
  } else if (name === 'autoload') {
    for (const word of operands) definitions.functions.add(textOf(word));
  } else if ((name === 'source' || name === '.') && operands[0] && !command.place.inFunction) {
    definitions.note(
      lineOf(command.start),
      `${excerpt(operands[0].raw)} is not read. Import it too if it has aliases.`,
    );
  } else if (name === 'eval' && operands.some((word) => /^alias\b/.test(textOf(word)))) {
    definitions.note(lineOf(command.start), 'This alias is left out: eval defines it.');
  } else if (name === 'eval' && operands.some(({ inner }) => inner.length > 0) && !command.place.inFunction) {
    const message = 'This eval is not run. If it defines aliases, pipe in the output of `alias`.';
    definitions.note(lineOf(command.start), message);
  }
}

function takeFlags(words: Token[]): { flags: string; operands: Token[] } {
  let count = 0;
  while (/^-[a-zA-Z]+$/.test(words[count]?.raw ?? '')) count++;
  const flags = words
    .slice(0, count)
    .map(({ raw }) => raw)
    .join('');
  return { flags, operands: words.slice(words[count]?.raw === '--' ? count + 1 : count) };
}

function define(word: Token, kind: Alias['kind'], definitions: Definitions, lineOf: LineOf): void {
  const line = lineOf(word.start);
  const { text, fault } = evaluate(word, definitions);
  const equals = text.indexOf('=', 1);
  if (equals < 0) return definitions.note(line, leftOut(word.raw, 'is no name=value. Check its quotes and spaces.'));
  const name = text.slice(0, equals);
  const value = text.slice(equals + 1);
  if (/[\0$`]/.test(name) && word.parts.some((part) => part.kind !== 'text')) {
    return definitions.note(
      line,
      leftOut(word.raw, 'has a computed name. Pipe in the output of `alias` to import it.'),
    );
  }
  const swallowed = /\n[ \t]*alias [^\s=]+=/.test(value) ? 'runs on into the next alias. Check its quotes.' : undefined;
  const alias = { name, value: deferVariables(value, definitions.dialect), kind, line, fault: fault ?? swallowed };
  definitions.define(alias, word.place);
}
