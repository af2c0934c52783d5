import { excerpt } from '../../../common/errors.js';
import { loadLayers } from '../../config/load-config.js';
import { paintFor } from '../../renderers/terminal.js';
import { oneLine } from '../../renderers/text.js';
import { warn } from '../exit.js';
import type { ConfigFlag } from '../flags.js';
import { columns, print, type JsonFlag } from '../print.js';
import { catalogue, type Item } from './catalogue.js';

const HEADINGS: Record<Item['kind'], string> = { alias: 'Aliases', tasks: 'Task lists', pack: 'Pack commands' };

export async function list(words: string[], flags: ConfigFlag & JsonFlag): Promise<void> {
  const layers = await loadLayers({ file: flags.config });
  const items = catalogue(layers).filter(({ name, command, description }) => {
    const text = [name, command, description].join(' ').toLowerCase();
    return words.every((word) => text.includes(word.toLowerCase()));
  });
  if (items.length === 0 && !flags.json) {
    if (words.length > 0) warn('Nothing matches.');
    else if (layers.some(({ file }) => file)) warn('The config has no aliases and no task lists.');
    else warn('There is no config yet. `cmdux init` writes one.');
  }

  const paint = paintFor(process.stdout);
  const sections = Object.entries(HEADINGS).flatMap(([kind, heading]) => {
    const rows = items
      .filter((item) => item.kind === kind)
      .map(({ name, command, description = '' }) =>
        [name, ...(command ? [excerpt(command, 50)] : []), description].map(oneLine),
      );
    const style = (cell: string, column: number, row: number): string =>
      column === 0 ? paint('cyan', cell) : column === rows[row]!.length - 1 ? paint('dim', cell) : cell;
    return rows.length === 0 ? [] : ['', paint('bold', heading), ...columns(rows, style).map((line) => `  ${line}`)];
  });
  print(flags, items, sections.slice(1));
}
