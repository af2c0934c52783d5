import { readFileSync } from 'node:fs';
import { createJiti } from 'jiti/static';
import { badInput } from '../../../common/errors.js';
import { isCommonJs } from '../../packs/commonjs.js';
import { isCommandName } from '../../packs/names.js';

const MAX_DEPTH = 16;

/** The little that is read of Babel's syntax tree. */
interface Syntax {
  type: string;
  name?: string;
  computed?: boolean;
  key?: { name?: string; value?: unknown };
  id?: Syntax;
  init?: Syntax;
  value?: Syntax;
  left?: { object?: Syntax; property?: Syntax };
  right?: Syntax;
  expression?: Syntax;
  declaration?: Syntax;
  declarations?: Syntax[];
  arguments?: Syntax[];
  properties?: Syntax[];
}

/**
 * Names the commands that a file spells out, without running it, and refuses a syntax error. myclt runs commands that
 * the map leaves out, so its packs may count on that.
 */
export function outlineCommands(filename: string): string[] {
  let names: string[] = [];
  const reader = {
    pre: ({ ast }: { ast: { program: { body: Syntax[] } } }) => void (names = namesIn(ast.program.body)),
  };
  const source = readFileSync(filename, 'utf8');
  const script = isCommonJs(filename, source) && {
    sourceType: 'script',
    parserOpts: { allowReturnOutsideFunction: true },
  };
  const code = createJiti(filename, { fsCache: false }).transform({
    filename,
    source,
    ts: /\.[cm]?ts$/.test(filename),
    async: true,
    babel: { ...script, plugins: [reader] },
  });

  // jiti gives a syntax error as a module that holds it.
  const fault = /^exports\.__JITI_ERROR__ = (\{.*\})/.exec(code)?.[1];
  if (!fault) return [...new Set(names)].filter(isCommandName);
  const { line, message } = JSON.parse(fault) as { line: number; message: string };
  throw badInput(`${filename}:${line}: ${message.trim()}`);
}

function namesIn(statements: Syntax[]): string[] {
  const variables = statements.flatMap((each) => (each.declaration ?? each).declarations ?? []);
  const unused = new Map(variables.map(({ id, init }) => [id?.name, init]));
  // Each variable is followed once, so that objects that hold each other come to an end.
  const follow = (name: string): Syntax | undefined => {
    const value = unused.get(name);
    unused.delete(name);
    return value;
  };
  /** Sees through a variable, `defineCommands(…)`, `as` and `satisfies`. */
  const unwrap = (node?: Syntax): Syntax | undefined => {
    if (node?.type === 'Identifier') return unwrap(follow(node.name!));
    if (node?.type === 'CallExpression') return unwrap(node.arguments?.[0]);
    return node?.type.startsWith('TS') ? unwrap(node.expression) : node;
  };
  const walk = (node: Syntax | undefined, path: string[]): string[] => {
    const members = path.length < MAX_DEPTH ? unwrap(node)?.properties : [];
    if (!members) return [(path.at(-1) === 'default' ? path.slice(0, -1) : path).join('/')];
    return members.flatMap(({ key, computed, value }) =>
      key && !computed ? walk(value, [...path, key.name ?? String(key.value)]) : [],
    );
  };
  return walk(statements.map(exportedBy).findLast(Boolean), []);
}

function exportedBy({ type, declaration, expression }: Syntax): Syntax | undefined {
  if (type === 'ExportDefaultDeclaration') return declaration;
  if (type === 'TSExportAssignment') return expression;
  const { object, property } = expression?.left ?? {};
  return ['module.exports', 'exports.default'].includes(`${object?.name}.${property?.name}`)
    ? expression?.right
    : undefined;
}
