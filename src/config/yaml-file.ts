import { isDeepStrictEqual } from 'node:util';
import * as v from 'valibot';
import { isAlias, isNode, isScalar, parseDocument, visit, type Document } from 'yaml';
import { badInput, messageOf } from '../../common/errors.js';
import { readText, withinStack, type DataFile, type Path } from './data-file.js';
import { lineAt } from '../../middleware/text/decode.js';

/** Reads YAML. Where `schema` wants text, an unquoted `1.10` or `true` is the text as it was written. */
export function readYamlFile(file: string, schemaFor: (data: unknown) => v.GenericSchema): DataFile {
  return withinStack(file, () => {
    const [text, document] = parseWithTabs(readText(file));
    const [fault] = [...document.errors, ...document.warnings];
    if (fault) throw badInput(`${file}:${lineAt(text, fault.pos[0])}: ${fault.message}`);
    // An empty `mappings:` means none. In `env`, an explicit null still removes a variable.
    visit(document, {
      Pair: (_, { value }) => (isScalar(value) && value.value === null && !value.source ? visit.REMOVE : undefined),
    });

    const nodeAt = (path: Path): unknown =>
      path.reduce<unknown>((parent, key) => {
        const node: unknown =
          (parent as Document | undefined)?.get?.(key, true) ??
          (parent as Document | undefined)?.get?.(Number(key), true);
        return isAlias(node) ? node.resolve(document) : node;
      }, document);
    const data = toData(document, file);
    for (const path of [...refusedScalars(v.safeParse(schemaFor(data), data).issues, []), ...numbersInEnv(data, [])]) {
      const node = nodeAt(path);
      if (isScalar(node)) node.value = node.source;
    }
    const lineOf = (path: Path): number | undefined => {
      const node = nodeAt(path);
      return isNode(node) && node.range ? lineAt(text, node.range[0]) : undefined;
    };
    return { data: toData(document, file), lineOf };
  });
}

/** YAML forbids indenting with tabs. They are taken when every usual width that parses gives the same data. */
function parseWithTabs(text: string): [string, Document] {
  const parse = (source: string): [string, Document] => [
    source,
    parseDocument(source, { prettyErrors: false, merge: true }),
  ];
  const asWritten = parse(text);
  if (asWritten[1].errors.length === 0 || !/^ *\t/m.test(text)) return asWritten;
  const [first, ...others] = [2, 4, 8]
    .map((width) => parse(text.replace(/^[ \t]+/gm, (indent) => indent.replaceAll('\t', ' '.repeat(width)))))
    .filter(([, { errors }]) => errors.length === 0);
  return first && others.every(([, other]) => isDeepStrictEqual(other.toJS(), first[1].toJS())) ? first : asWritten;
}

function toData(document: Document, file: string): unknown {
  try {
    return document.toJS() ?? undefined;
  } catch (thrown) {
    throw badInput(`${file}: ${messageOf(thrown)}`);
  }
}

/** `env` takes a number, but `1.10` and `007` must not reach the command as `1.1` and `7`. */
function numbersInEnv(data: unknown, path: Path, above: readonly unknown[] = []): Path[] {
  if (typeof data === 'number') return path.at(-2) === 'env' && !path.includes('ipcInput') ? [path] : [];
  // An alias can make data that holds itself.
  if (typeof data !== 'object' || data === null || above.includes(data)) return [];
  return Object.entries(data).flatMap(([key, value]) => numbersInEnv(value, [...path, key], [...above, data]));
}

/** The paths of numbers and booleans that stand where text is wanted. */
function refusedScalars(issues: readonly v.BaseIssue<unknown>[] | undefined, above: Path): Path[] {
  return (issues ?? []).flatMap(({ input, expected, path = [], issues: inner }) => {
    const whole = [...above, ...path.map(({ key }) => key as string | number)];
    const isScalarValue = typeof input === 'number' || typeof input === 'boolean';
    return isScalarValue && expected?.includes('string') ? [whole] : refusedScalars(inner, whole);
  });
}
