import { formatTyped } from '../../../reducers/mapper/quote.js';
import type { Run, RunStatus } from '../../../reducers/runs/run.js';
import type { StoredHistory } from '../../history/open-history.js';
import { isList, type RecordedList, type RecordedTask } from '../../history/recorded-list.js';
import type { Paint, Style } from '../../renderers/terminal.js';
import { formatDuration, spelledOut } from '../../renderers/text.js';
import { columns } from '../print.js';

export const STATUS_STYLES: Record<RunStatus, Style> = {
  held: 'yellow',
  queued: 'dim',
  running: 'cyan',
  succeeded: 'green',
  failed: 'red',
  cancelled: 'yellow',
  interrupted: 'yellow',
};

/** A pack's command resolves to our own host script, which would tell the reader nothing. */
export function describeCommand(run: Run | RecordedList): string {
  if (isList(run)) return run.command;
  return run.stages.some(({ argv }) => argv[0]?.endsWith('pack-host.js')) ? formatTyped(run.typed) : run.command;
}

export function describeStatus(run: Run | RecordedList): string {
  if (isList(run) || run.status !== 'failed') return run.status;
  const { exitCode, signal, error } = run;
  return `failed (${error?.code === 'EXIT_CODE' ? exitCode : error?.code === 'SIGNAL' ? signal : error?.code})`;
}

export function describeDuration(timed: Run | RecordedList | RecordedTask): string {
  const { status, durationMs } = timed;
  const hasStarted = 'kind' in timed || timed.startedAt !== undefined;
  if (durationMs === undefined || !hasStarted || status === 'interrupted' || status === 'skipped') return '';
  return durationMs < 1000 ? `${durationMs}ms` : formatDuration(durationMs);
}

/** Facts that have no value are left out. */
export function formatFacts(facts: Record<string, string | false | undefined>, paint: Paint): string[] {
  const rows = Object.entries(facts).flatMap(([name, value]) => (value ? [[name, spelledOut(value)]] : []));
  return columns(rows, (cell, column) => (column === 0 ? paint('dim', cell) : cell));
}

/** A record holds only the end of the output. This has all that was recorded. */
export function withOutput(run: Run, history: StoredHistory): Run & { skipped: number } {
  const { stdout = '', stderr = '', all = '', skipped = 0 } = history.output(run.id) ?? {};
  return { ...run, stdout, stderr, output: all, skipped };
}

/** In local time. */
export function describeTime(time: number): string {
  return new Date(time - new Date(time).getTimezoneOffset() * 60_000).toISOString().slice(0, 19).replace('T', ' ');
}
