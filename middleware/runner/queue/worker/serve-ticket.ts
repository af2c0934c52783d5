import { hostname } from 'node:os';
import type { Failure } from '../../../../common/errors.js';
import { defer } from '../../../async/deferred.js';
import { setRealTimeout } from '../../../async/real-timers.js';
import { refuseJob, type Control, type Emit } from '../../guarantees.js';
import type { Job, Runner } from '../../runner.js';
import type { Conversations } from '../link/conversations.js';
import type { Ticket } from '../link/envelope.js';
import { encode, type HostMessage } from '../link/messages.js';
import type { Admit } from './admit-job.js';

/** With its host gone, nobody could force a command that has `forceKillAfterDelay: false`. */
const MAX_ORPHAN_GRACE_MS = 5000;
const FORCED: Failure = {
  code: 'RUNNER_LOST',
  message: 'The worker was told to stop at once, and killed the command.',
};

export interface WorkerParts {
  runner: Runner;
  admit: Admit;
  report: (failure: Failure) => void;
}

export interface Serving {
  /** Resolves when no process of the job is left. */
  done: Promise<void>;
  kill(): void;
}

/** Claims a ticket's job from its host, and runs it if the host grants it and the policy allows it. */
export function serveTicket(
  { host, key }: Ticket,
  conversations: Conversations<HostMessage>,
  { runner, admit, report }: WorkerParts,
): Serving {
  const done = defer();
  let running: { job: Job; control: Control } | undefined;
  let isKilled = false;

  const emit: Emit = (event) => {
    // The host has said so already.
    if (event.type === 'waiting') return;
    conversation?.send(encode(event.type === 'ended' && isKilled ? { ...event, error: FORCED } : event));
    if (event.type === 'ended') finish();
  };

  function finish(): void {
    conversation?.close();
    done.resolve();
  }

  function start(job: Job): Control {
    const admitted = admit(job);
    if (admitted.ok) return runner.start(admitted.job, emit);
    report(admitted.error);
    return refuseJob(admitted.error, emit);
  }

  function stopOrphan({ forceKillAfterDelay }: Job, control: Control): void {
    // Nobody reads its output any more, and it must not block on its last words.
    control({ type: 'consumed', bytes: Number.MAX_SAFE_INTEGER });
    control({ type: 'stop', force: false });
    if (forceKillAfterDelay !== false) return;
    void done.promise.then(setRealTimeout(() => control({ type: 'stop', force: true }), MAX_ORPHAN_GRACE_MS));
  }

  const conversation = conversations.open(host, key, {
    onMessage(message) {
      if (message.type !== 'start') running?.control(message);
      else running ??= { job: message.job, control: start(message.job) };
    },
    onLost(reason) {
      if (!running) return finish();
      stopOrphan(running.job, running.control);
      report({ code: 'RUNNER_LOST', message: `Stopping the run ${running.job.id}. ${reason}` });
    },
  });
  if (conversation) conversation.send(encode({ type: 'claim', worker: `${hostname()} (worker ${process.pid})` }));
  else finish();

  return {
    done: done.promise,
    kill() {
      isKilled = true;
      if (running) running.control({ type: 'stop', force: true });
      else finish();
    },
  };
}
