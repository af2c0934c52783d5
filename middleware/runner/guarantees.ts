import type { Failure } from '../../common/errors.js';
import type { JobControl, Runner, RunnerEvent } from './runner.js';

export type Emit = (event: RunnerEvent) => void;
export type Control = (control: JobControl) => void;

/** The bookkeeping that every runner owes: each write is answered once, and nothing passes after `ended`. */
export function withRunnerGuarantees(start: Runner['start']): Runner['start'] {
  return (job, emit) => {
    let ended = false;
    let unanswered = 0;

    const control = start(job, (event) => {
      if (ended) return;
      if (event.type === 'written') unanswered--;
      if (event.type === 'ended') {
        ended = true;
        for (; unanswered > 0; unanswered--) emit({ type: 'written', open: false });
      }
      emit(event);
    });

    return (request) => {
      if (ended) return;
      if (request.type === 'write') unanswered++;
      control(request);
    };
  };
}

/** Ends a job that never started, once `start` has returned. */
export function refuseJob(failure: Failure | Promise<Failure>, emit: Emit): Control {
  void Promise.resolve(failure).then((error) => emit({ type: 'ended', exits: [], error }));
  return () => {};
}
