import { spawn } from 'node:child_process';
import type { Writable } from 'node:stream';
import type { Report, Request } from '../helper/protocol.js';
import { isWindows } from '../tree/windows.js';

/** Each line lists every group that runs. `read` fails at a last line that was cut short, whose last id would be wrong. */
const KILL_AT_END_OF_INPUT = 'tail -n 1 | { read -r groups && [ "$groups" ] && kill -s KILL -- $groups; }';

/**
 * Kills the process groups of a far helper's commands if the helper is killed outright. On this machine the host does
 * that, but it cannot reach the far side. So a shell waits there on a pipe, which ends when the helper does.
 */
export class OrphanGuard {
  /** By the job's key. Each stage leads a process group. */
  readonly #groups = new Map<number, number[]>();
  readonly #shell = isWindows ? undefined : startShell();
  #lastLine = '\n';

  noteRequest(request: Request): void {
    if (request.type === 'start' && !request.job.detached) this.#groups.set(request.key, []);
  }

  noteReports(reports: Report[]): void {
    for (const report of reports) this.#noteReport(report);
    const targets = [...this.#groups.values()].flat().map((group) => -group);
    const line = `${targets.join(' ')}\n`;
    if (line !== this.#lastLine) this.#shell?.write(line);
    this.#lastLine = line;
  }

  #noteReport(report: Report): void {
    if (typeof report === 'string' || 'found' in report) return;
    const { key } = report;
    const groups = this.#groups.get(key);
    if (!groups) return;
    if ('reaped' in report) {
      // Another process may get this id now.
      const others = groups.filter((group) => group !== report.reaped);
      this.#groups.set(key, others);
    } else if (report.event.type === 'started') this.#groups.set(key, report.event.pids);
    else if (report.event.type === 'ended') this.#groups.delete(key);
  }
}

/** The far side need have nothing but Node, so commands run unguarded where this fails. */
function startShell(): Writable | undefined {
  try {
    // In a session of its own, it outlives a signal to the helper's group.
    const shell = spawn('/bin/sh', ['-c', KILL_AT_END_OF_INPUT], {
      cwd: '/',
      stdio: ['pipe', 'ignore', 'ignore'],
      detached: true,
    });
    shell.on('error', () => {});
    return shell.stdin.on('error', () => {});
  } catch {
    return undefined;
  }
}
