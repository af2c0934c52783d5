import * as v from 'valibot';
import { fields } from '../../common/validation/check.js';

/**
 * The size of a run's pseudo-terminal, in characters.
 *
 * @example
 * const size: TerminalSize = { columns: 120, rows: 40 };
 * engine.run('npm test', { pty: size });
 */
export interface TerminalSize {
  columns: number;
  rows: number;
}

/** Whoever shows a terminal keeps every cell of it in memory. */
export const MAX_TERMINAL_SIDE = 2000;
const DEFAULT_SIZE: TerminalSize = { columns: 80, rows: 24 };

/** What a run with `pty` has under its own `env`. */
export const TERMINAL_VARIABLES = { TERM: 'xterm-256color', COLUMNS: null, LINES: null };

const side = v.pipe(v.number(), v.integer('must be a whole number'), v.minValue(1), v.maxValue(MAX_TERMINAL_SIDE));
export const terminalSizeEntries = { columns: side, rows: side };
export const terminalSizeSchema = fields(terminalSizeEntries);
export const ptySchema = v.union([v.boolean(), fields({ columns: v.optional(side), rows: v.optional(side) })]);

/** The size that the option `pty` asks for, if it asks for a terminal. */
export function initialSize(pty: boolean | Partial<TerminalSize> | undefined): TerminalSize | undefined {
  if (!pty) return undefined;
  const { columns = DEFAULT_SIZE.columns, rows = DEFAULT_SIZE.rows } = pty === true ? {} : pty;
  return { columns, rows };
}
