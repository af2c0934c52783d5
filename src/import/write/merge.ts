import { applyEdits, findNodeAtLocation, getNodeValue, parseTree, type Edit, type Node } from 'jsonc-parser';
import type { Mapping } from '../../../reducers/mapper/mapping.js';
import { CONFIG_VERSION, isBareMappings } from '../../config/schema.js';
import { append, layoutOf, wrap } from './json-edits.js';

export interface Merged {
  text: string;
  /** Aliases, with their parent's before them: `g co`. */
  added: string[];
  kept: string[];
}

/** Adds mappings to the text of a valid config, which is under `key` if it has one. What is there stays as it is. */
export function mergeMappings(text: string, mappings: Mapping[], key?: string): Merged {
  const { eol, unit } = layoutOf(text);
  const added: string[] = [];
  const kept: string[] = [];
  const show = (value: unknown): string => JSON.stringify(value, null, unit);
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

  // A byte-order mark is no JSON, and a space in its place keeps the offsets.
  const root = parseTree(
    text.replace(/^\ufeff+/, (marks) => ' '.repeat(marks.length)),
    [],
    { allowTrailingComma: true },
  );
  const config = root && key ? findNodeAtLocation(root, [key]) : root;
  if (config) {
    const edits = (isBareMappings(getNodeValue(config)) ? intoList : intoOwner)(config, mappings);
    return { text: applyEdits(text, edits), added, kept };
  }
  const whole = { version: CONFIG_VERSION, mappings: take(mappings) };
  if (root) return { text: applyEdits(text, append(text, root, [`"${key}": ${show(whole)}`])), added, kept };
  const fresh = `${/[^\r\n\ufeff]$/.test(text) ? '\n' : ''}${show(key ? { [key]: whole } : whole)}\n`;
  return { text: text + fresh.replaceAll('\n', eol), added, kept };
}

function fieldOf(mapping: Node, name: string): unknown {
  return findNodeAtLocation(mapping, [name])?.value;
}
