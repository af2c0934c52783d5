import { refuseJob, type Control, type Emit } from '../guarantees.js';
import { JobPipes } from '../pipes/job-pipes.js';
import { connectSocketPair } from '../pipes/socket-pair.js';
import type { Job, JobControl } from '../runner.js';
import { isNode } from '../runtime.js';
import { killOnHostExit } from '../tree/host-exit.js';
import { ProcessTree } from '../tree/process-tree.js';
import { stopTree } from '../tree/stop-tree.js';
import { RunningJob } from './running-job.js';
import { hasExited, letGo, spawnStages, type Child, type Spawn } from './spawn-stages.js';

type OnReaped = (pid: number) => void;

/** `onReaped` hears of each stage of a pipeline as it exits, which may be long before the job ends. */
export function runJob(job: Job, emit: Emit, spawn: Spawn, onReaped?: OnReaped): Control {
  const pipes = new JobPipes(job);
  if (!pipes.lacksSharedPipe || !isNode) return startJob(job, pipes, emit, spawn, onReaped);

  const early: JobControl[] = [];
  let control: Control = (request) => void early.push(request);
  void connectSocketPair().then((pair) => {
    pipes.socketPair = pair;
    control = startJob(job, pipes, emit, spawn, onReaped);
    early.forEach((request) => control(request));
  });
  return (request) => control(request);
}

function startJob(job: Job, pipes: JobPipes, emit: Emit, spawn: Spawn, onReaped?: OnReaped): Control {
  const children: Child[] = [];
  const tree = new ProcessTree(() => children.map((child) => ({ pid: child.pid, reaped: hasExited(child) })));
  // Before the spawn, so that no signal finds a child unguarded.
  const unguard = job.detached ? () => {} : killOnHostExit(tree, job.killSignal, job.interactive);

  const failure = spawnStages(job, pipes, children, spawn);
  if (failure) {
    pipes.discard(children.length > 0);
    const killed = children.length > 0 ? stopTree(tree, 'SIGKILL', false).gone : Promise.resolve();
    const cleanUp = killed.then(() => {
      children.forEach(letGo);
      unguard();
      return failure;
    });
    return refuseJob(cleanUp, emit);
  }

  if (onReaped && children.length > 1) for (const child of children) child.on('exit', () => onReaped(child.pid));
  const running = new RunningJob(job, children, pipes.handOver(), tree, emit, unguard);
  return (control) => running.control(control);
}
