import { formatTyped } from '../../../reducers/mapper/quote.js';
import type { Run, RunStatus } from '../../../reducers/runs/run.js';
import type { Style } from '../../renderers/terminal.js';
import { formatDuration } from '../../renderers/text.js';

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
export function describeCommand(run: Run): string {
  return run.stages.some(({ argv }) => argv[0]?.endsWith('pack-host.js')) ? formatTyped(run.typed) : run.command;
}

export function describeStatus({ status, exitCode, signal, error }: Run): string {
  if (status !== 'failed') return status;
  return `failed (${error?.code === 'EXIT_CODE' ? exitCode : error?.code === 'SIGNAL' ? signal : error?.code})`;
}

export function describeDuration({ status, durationMs, startedAt }: Run): string {
  if (durationMs === undefined || startedAt === undefined || status === 'interrupted') return '';
  return durationMs < 1000 ? `${durationMs}ms` : formatDuration(durationMs);
}

/** In local time. */
export function describeTime(time: number): string {
  return new Date(time - new Date(time).getTimezoneOffset() * 60_000).toISOString().slice(0, 19).replace('T', ' ');
}
