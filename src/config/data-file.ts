import { readFileSync, statSync } from 'node:fs';
import { findNodeAtLocation, parseTree, printParseErrorCode, type Node, type ParseError } from 'jsonc-parser';
import { CmduxError, excerpt, messageOf } from '../../common/errors.js';
import { decodeText, lineAt } from '../../middleware/text/decode.js';

const MAX_FILE_BYTES = 16 * 2 ** 20;

export type Path = (string | number)[];

export interface DataFile {
  data: unknown;
  /** The line of the value at this path, if there is one. */
  lineOf(path: Path): number | undefined;
}

/** Reads JSON, with comments and trailing commas. A fault is thrown with its file and line. */
export function readDataFile(file: string): DataFile {
  const text = readText(file);
  const refuse = (offset: number, cause: string): never => {
    throw new CmduxError({ code: 'BAD_JSON', message: `${file}:${lineAt(text, offset)}: ${cause}` });
  };
  const valueOf = ({ type, value, children = [] }: Node): unknown => {
    if (type !== 'object') return type === 'array' ? children.map(valueOf) : value;
    const entries = new Map<string, unknown>();
    for (const [key, item] of children.map((property) => property.children as [Node, Node])) {
      if (entries.has(key.value as string))
        refuse(key.offset, `"${excerpt(key.value as string)}" stands twice. Remove one.`);
      entries.set(key.value as string, valueOf(item));
    }
    return Object.fromEntries(entries);
  };

  const errors: ParseError[] = [];
  return withinStack(file, () => {
    const root = parseTree(text, errors, { allowTrailingComma: true, allowEmptyContent: true });
    if (errors[0]) refuse(errors[0].offset, describe(errors[0], text));
    const lineOf = (path: Path): number | undefined => {
      const node = root && findNodeAtLocation(root, path);
      return node && lineAt(text, node.offset);
    };
    return { data: root && valueOf(root), lineOf };
  });
}

export function readText(file: string): string {
  try {
    if (statSync(file).size > MAX_FILE_BYTES)
      throw new CmduxError({ code: 'LIMIT', message: `${file} is over 16 MB.` });
    return decodeText(readFileSync(file), file);
  } catch (thrown) {
    if (thrown instanceof CmduxError) throw thrown;
    throw new CmduxError({ code: 'IO_ERROR', message: `${file} cannot be read: ${messageOf(thrown)}` });
  }
}

/** Parsers recurse, so a file of nothing but opening brackets overflows the stack. */
export function withinStack<Value>(file: string, parse: () => Value): Value {
  try {
    return parse();
  } catch (thrown) {
    throw thrown instanceof RangeError
      ? new CmduxError({ code: 'LIMIT', message: `${file} is nested too deep.` })
      : thrown;
  }
}

function describe({ error, offset, length }: ParseError, text: string): string {
  const code = printParseErrorCode(error);
  const words = code.replace(/(?<=.)[A-Z]/g, (letter) => ` ${letter.toLowerCase()}`);
  const found = text.slice(offset, offset + length);
  if (code === 'InvalidEscapeCharacter') return `${words} in ${excerpt(found, 40)}. Write a backslash as \\\\.`;
  if (/^[“”‘’']/.test(found)) return `${found.charAt(0)} is no JSON quote. Use ".`;
  if (/^\s/.test(found))
    return `U+${found.charCodeAt(0).toString(16).padStart(4, '0')} is no JSON space. Use a plain one.`;
  return found ? `${words} at ${excerpt(found, 40)}` : `${words} at the end of the file.`;
}
