import { excerpt } from '../../../../reducers/validation/errors.js';
import { formatCount, formatDuration, spelledOut } from '../../../renderers/text.js';

const CLOCK = new Intl.DateTimeFormat(undefined, {
  hour: '2-digit',
  minute: '2-digit',
  second: '2-digit',
  fractionalSecondDigits: 3,
  hourCycle: 'h23',
});
const DATE = new Intl.DateTimeFormat(undefined, { month: 'short', day: 'numeric', hour: '2-digit', minute: '2-digit' });

export const formatClock = (at: number): string => CLOCK.format(at);
export const formatDate = (at: number): string => DATE.format(at);

export function formatSpan(ms: number): string {
  return ms < 1000 ? `${Math.max(0, Math.round(ms))}ms` : formatDuration(ms);
}

/** A place on the ruler, with the decimals that ticks this far apart need. */
export function formatOffset(ms: number, spacing: number): string {
  const decimals = Math.max(0, 3 - Math.floor(Math.log10(spacing)));
  const [minutes, seconds] = [Math.floor(Math.abs(ms) / 60_000), (Math.abs(ms) % 60_000) / 1000];
  const parts = [minutes >= 60 && `${Math.floor(minutes / 60)}h`, minutes > 0 && `${minutes % 60}m`];
  return (ms < 0 ? '−' : '') + [...parts.filter(Boolean), `${seconds.toFixed(decimals)}s`].join(' ');
}

export function counted(count: number, noun: string): string {
  return `${formatCount(count)} ${noun}${count === 1 ? '' : 's'}`;
}

/** Users' text, for one row. */
export function label(text: string): string {
  return spelledOut(excerpt(text, 200));
}
