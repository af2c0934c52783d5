import type { Edit, Node } from 'jsonc-parser';

/**
 * Edits that add to the end of an array or object, in the file's own layout. Nothing is removed or moved, whereas
 * jsonc-parser's `modify` formats the neighbours anew and parts a comment from its line.
 */
export function append(text: string, container: Node, items: string[]): Edit[] {
  if (items.length === 0) return [];
  const { eol, unit } = layoutOf(text);
  const last = container.children?.at(-1);
  const from = last ? last.offset + last.length : container.offset + 1;
  const closer = container.offset + container.length - 1;
  const tail = text.slice(from, closer);
  const hasComma = tail.replace(/\/\/.*|\/\*[^]*?\*\//g, '').includes(',');
  const outer = indentAt(text, container.offset);
  const isOnOwnLine = last && /[\r\n]/.test(text.slice(container.offset, last.offset));
  const indent = isOnOwnLine ? indentAt(text, last.offset) : outer + unit;
  const lines = items.map((item) => `\n${item}`.replaceAll('\n', eol + indent)).join(',');
  const end = from + tail.trimEnd().length;
  const content = lines + (hasComma ? ',' : '') + (/[\r\n]/.test(text.slice(end, closer)) ? '' : eol + outer);
  return [insert(from, last && !hasComma ? ',' : ''), insert(end, content)];
}

/** Edits that make a lone value the first of an array. */
export function wrap(text: string, { offset, length }: Node, items: string[]): Edit[] {
  if (items.length === 0) return [];
  const start = layoutOf(text).eol + indentAt(text, offset);
  return [
    insert(offset, '['),
    insert(offset + length, `${items.map((item) => `,\n${item}`.replaceAll('\n', start)).join('')}]`),
  ];
}

export function layoutOf(text: string): { eol: string; unit: string } {
  return { eol: /\r\n?|\n/.exec(text)?.[0] ?? '\n', unit: /^[ \t]+(?=["{])/m.exec(text)?.[0] ?? '  ' };
}

function insert(offset: number, content: string): Edit {
  return { offset, length: 0, content };
}

function indentAt(text: string, offset: number): string {
  const start = Math.max(text.lastIndexOf('\n', offset), text.lastIndexOf('\r', offset)) + 1;
  return /^[ \t]*/.exec(text.slice(start, offset))![0];
}
