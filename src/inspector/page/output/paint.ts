/* eslint-disable no-control-regex */
import Anser from 'anser';
import type { CSSProperties } from 'react';
import { formatCount } from '../../../../common/text/counts.js';
import { plainText } from '../../../renderers/text.js';
import { STYLE_CODE } from './screen.js';

const MAX_LINE_LENGTH = 4000;
/** Progress bars go back to the first column with either of these. */
const RETURN = /\r|\x1b\[[01]?G/;
const PIECES = new RegExp(`(${STYLE_CODE.source})`);
const CUBE_LEVELS = [0, 95, 135, 175, 215, 255];

export interface Span {
  text: string;
  className: string;
  style: CSSProperties;
}

/** One line of output as styled text. Of all that a terminal would obey, only styles and returns count. */
export function paint(codes: string, line: string): Span[] {
  const { overwritten, standing } = lastVersion(line);
  const inherited = codes + (overwritten.match(STYLE_CODE)?.join('') ?? '');
  const pieces = standing.slice(0, MAX_LINE_LENGTH).split(PIECES);
  const styled = pieces.map((piece, index) => (index % 2 ? piece : plainText(piece))).join('');
  const cut = standing.length - MAX_LINE_LENGTH;
  const note = cut > 0 ? `\x1b[0;2;3m … ${formatCount(cut)} more characters: Copy gives them all` : '';
  return Anser.ansiToJson(inherited + styled + note, { use_classes: true, remove_empty: true }).map((part) => ({
    text: part.content,
    className: part.decorations.join(' '),
    style: readable(colourOf(part.fg, part.fg_truecolor), colourOf(part.bg, part.bg_truecolor)),
  }));
}

/** Of a line that was rewritten, the last version with any text stands. A bar can be megabytes, so look at its end. */
function lastVersion(line: string): { overwritten: string; standing: string } {
  const start = Math.max(0, line.length - 2 * MAX_LINE_LENGTH);
  const versions = line.slice(start).split(RETURN);
  const index = versions.findLastIndex((version) => plainText(version));
  if (index > 0) return { overwritten: versions.slice(0, index).join(''), standing: versions[index]! };
  return { overwritten: '', standing: line.slice(line.lastIndexOf('\r', start) + 1, start + versions[0]!.length) };
}

/**
 * Theme colours contrast with the panel but not with each other, so text on a coloured background takes the panel's
 * colour.
 */
export function readable(color: string | undefined, background: string | undefined): CSSProperties {
  const isPlain = !color || color === 'var(--ansi-black)' || color === 'var(--ansi-white)';
  if (!isPlain || !background?.startsWith('var(')) return { color, background };
  return { color: background === 'var(--ansi-black)' ? 'white' : 'var(--panel)', background };
}

/** The 16 named colours come from the theme, so that they can be read on its background. */
export function colourOf(name: string | null, exact: string): string | undefined {
  if (!name) return undefined;
  if (name === 'ansi-truecolor') return `rgb(${exact})`;
  if (!name.startsWith('ansi-palette-')) return `var(--${name.replace(/bright-(?!black)/, '')})`;
  const index = Number(name.slice('ansi-palette-'.length)) - 16;
  const grey = 8 + 10 * (index - 216);
  const levels = [36, 6, 1].map((unit) => (index < 216 ? CUBE_LEVELS[Math.floor(index / unit) % 6] : grey));
  return `rgb(${levels.join(', ')})`;
}
