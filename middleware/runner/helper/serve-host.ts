import { withRunnerGuarantees, type Control } from '../guarantees.js';
import { findProgram } from '../local/find-program.js';
import { runJob } from '../local/run-job.js';
import { spawnOnTerminal } from '../terminal/spawn-on-terminal.js';
import { holdHook, signalOwnSessions } from '../tree/host-exit.js';
import type { HostLink } from './host-link.js';
import { batch, pack, unbatch, unpack, type Report, type Request } from './protocol.js';
import { spawnDirectly } from '../local/spawn-directly.js';

/** The helper's side: runs the host's jobs as the local runner does. */
export function serveHost(host: HostLink, onHostGone: () => void): void {
  const controls = new Map<number, Control>();
  const post = batch<Report>((reports) => host.send(reports));
  let appFiles: string[] = [];

  function handle(request: Request): void {
    if (request.type === 'hello') {
      appFiles = request.appFiles;
      return host.watch?.(request.hostPid, onHostGone);
    }
    if (request.type === 'ping') return post('pong');
    if (request.type === 'suspend') return signalOwnSessions(request.isSuspended ? 'SIGSTOP' : 'SIGCONT');
    const { key } = request;
    if (request.type === 'find') return post({ key, found: findProgram(request.program, request.stage) !== undefined });
    if (request.type === 'control') return controls.get(key)?.(unpack(request.control));

    const start = withRunnerGuarantees((job, emit) =>
      runJob(job, emit, job.pty ? spawnOnTerminal(job.pty, appFiles) : spawnDirectly, (reaped) =>
        post({ key, reaped }),
      ),
    );
    const control = start(request.job, (event) => {
      if (event.type === 'ended') controls.delete(key);
      post({ key, event: pack(event) });
    });
    controls.set(key, control);
  }

  // For good: setting a dozen signal handlers whenever a job follows a pause would cost as much as its spawn.
  holdHook();
  host.onMessage((message) => unbatch<Request>(message).forEach(handle));
  post('ready');
}
