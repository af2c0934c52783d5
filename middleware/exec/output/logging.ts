import type { RunResult } from '../../live/run-handle.js';
import type { OutputStream, Run } from '../../../reducers/runs/run.js';
import type { LiveValues } from '../../live/live-options.js';
import { writeTo } from './byte-sinks.js';
import { lineSink, type TextSink } from '../../live/text-sink.js';

/** Where the logging options send each line, if anywhere. */
export function logSink({ id, options }: Run, live: LiveValues): TextSink | undefined {
  const prefix = live.prefix ?? options.prefix;
  const verbose = options.verbose === true || options.verbose === 'full';
  const loggers = { stdout: live.logStdout, stderr: live.logStderr };
  if (prefix === undefined && !verbose && !live.log && !loggers.stdout && !loggers.stderr) return undefined;

  const prefixed = (line: string, stream: OutputStream): string => {
    const text = typeof prefix === 'function' ? prefix(line, stream) : prefix;
    return text ? `${text}${/\s$/.test(text) ? '' : ' '}${line}` : line;
  };
  return lineSink((stream, lines) => {
    const logged = lines.map((line) => prefixed(line, stream));
    const log = loggers[stream] ?? (live.log && ((line: string) => live.log?.(line, stream)));
    if (log) return logged.forEach((line) => log(line));
    if (prefix !== undefined) return print(stream, logged);
    return verbose
      ? print(
          'stderr',
          logged.map((line) => `[${id}]   ${line}`),
        )
      : undefined;
  });
}

export function logStart({ id, command, options }: Run): void {
  if (isVerbose(options)) void print('stderr', [`[${id}] $ ${command}`]);
}

export function logEnd({ id, options }: Run, { status, durationMs, error }: RunResult<unknown>): void {
  const why = error ? `: ${error.message.split(':\n')[0]}` : '';
  if (isVerbose(options)) void print('stderr', [`[${id}] ${status} in ${durationMs} ms${why}`]);
}

function isVerbose({ verbose }: Run['options']): boolean {
  return Boolean(verbose) && verbose !== 'none';
}

/** A log that cannot be written is no reason to fail the command. */
function print(stream: OutputStream, lines: string[]): Promise<unknown> | undefined {
  return lines.length > 0 ? writeTo(process[stream], `${lines.join('\n')}\n`).catch(() => {}) : undefined;
}
