import { applyEdits, findNodeAtLocation, getNodeValue, parseTree, type Edit, type Node } from 'jsonc-parser';
import type { TaskList } from '../../../middleware/tasks/definition.js';
import { badInput } from '../../../common/errors.js';
import type { Mapping } from '../../../reducers/mapper/mapping.js';
import { CONFIG_VERSION, isBareMappings } from '../../config/schema.js';
import { append, layoutOf, wrap } from './json-edits.js';

export interface Merged {
  text: string;
  /** The names of lists, or aliases with their parent's before them: `g co`. */
  added: string[];
  kept: string[];
}

/** Adds mappings to the text of a valid config, which is under `key` if it has one. What is there stays as it is. */
export function mergeMappings(text: string, mappings: Mapping[], key?: string): Merged {
  const show = formatterFor(text);
  const added: string[] = [];
  const kept: string[] = [];
  const take = (fresh: readonly Mapping[], prefix = ''): readonly Mapping[] => {
    for (const { alias, mappings: children } of fresh) {
      if (children) take(children, `${prefix}${alias} `);
      else added.push(prefix + alias);
    }
    return fresh;
  };

  const intoOwner = (owner: Node, incoming: readonly Mapping[], prefix = ''): Edit[] => {
    const list = findNodeAtLocation(owner, ['mappings']);
    return list
      ? intoList(list, incoming, prefix)
      : append(text, owner, [`"mappings": ${show(take(incoming, prefix))}`]);
  };
  const intoList = (list: Node, incoming: readonly Mapping[], prefix = ''): Edit[] => {
    const nodes = list.type === 'array' ? list.children! : [list];
    const present = new Map(nodes.map((node) => [fieldOf(node, 'alias'), node]));
    const edits = incoming.flatMap(({ alias, command, mappings: children }) => {
      const node = present.get(alias);
      if (node && children && fieldOf(node, 'command') === command)
        return intoOwner(node, children, `${prefix}${alias} `);
      if (node) kept.push(prefix + alias);
      return [];
    });
    const fresh = take(
      incoming.filter(({ alias }) => !present.has(alias)),
      prefix,
    );
    return [...edits, ...(list.type === 'array' ? append : wrap)(text, list, fresh.map(show))];
  };

  const config = findConfig(text, key);
  if (!config) return { text: startConfig(text, { mappings: take(mappings) }, key), added, kept };
  const edits = (isBareMappings(getNodeValue(config)) ? intoList : intoOwner)(config, mappings);
  return { text: applyEdits(text, edits), added, kept };
}

/** As `mergeMappings`, for task lists. */
export function mergeLists(text: string, lists: ReadonlyMap<string, TaskList | string>, key?: string): Merged {
  const config = findConfig(text, key);
  if (config && isBareMappings(getNodeValue(config))) {
    throw badInput('The config holds only mappings, and has no place for lists. Put them under "mappings" first.');
  }
  const present = config && findNodeAtLocation(config, ['tasks']);
  const names = new Set(present?.children?.map(({ children }) => children![0]!.value as string));
  const fresh = [...lists].filter(([name]) => !names.has(name));
  const outcome = { added: fresh.map(([name]) => name), kept: [...lists.keys()].filter((name) => names.has(name)) };
  const tasks = Object.fromEntries(fresh);
  if (!config) return { text: startConfig(text, { tasks }, key), ...outcome };
  const show = formatterFor(text);
  const properties = (present ? fresh : [['tasks', tasks]]).map(([name, value]) => `${show(name)}: ${show(value)}`);
  return { text: applyEdits(text, append(text, present ?? config, properties)), ...outcome };
}

function findConfig(text: string, key?: string): Node | undefined {
  // A byte-order mark is no JSON, and a space in its place keeps the offsets.
  const root = parseTree(
    text.replace(/^\ufeff+/, (marks) => ' '.repeat(marks.length)),
    [],
    { allowTrailingComma: true },
  );
  return root && key ? findNodeAtLocation(root, [key]) : root;
}

function startConfig(text: string, content: object, key: string | undefined): string {
  const whole = { version: CONFIG_VERSION, ...content };
  const show = formatterFor(text);
  const root = findConfig(text);
  if (root) return applyEdits(text, append(text, root, [`"${key}": ${show(whole)}`]));
  const fresh = `${/[^\r\n\ufeff]$/.test(text) ? '\n' : ''}${show(key ? { [key]: whole } : whole)}\n`;
  return text + fresh.replaceAll('\n', layoutOf(text).eol);
}

/** Writes a value with the indentation that the text has. */
function formatterFor(text: string): (value: unknown) => string {
  const { unit } = layoutOf(text);
  return (value) => JSON.stringify(value, null, unit);
}

function fieldOf(mapping: Node, name: string): unknown {
  return findNodeAtLocation(mapping, [name])?.value;
}
