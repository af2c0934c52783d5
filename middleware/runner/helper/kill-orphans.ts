import type { Job } from '../runner.js';
import { EXIT_GRACE_MS, killOnHostExit } from '../tree/host-exit.js';
import { findByVariable } from '../tree/process-table.js';
import { ProcessTree } from '../tree/process-tree.js';
import { stopTree } from '../tree/stop-tree.js';

/**
 * Kills the trees that a dead helper left. It may have died between a spawn and its report, and those processes are
 * found by the run's id, which the engine puts in their environment.
 */
export async function killOrphans(lost: { job: Job; pids?: number[] }[]): Promise<void> {
  const marked = lost.some(({ pids }) => !pids) ? findByVariable('CMDUX_RUN_ID') : undefined;
  await Promise.all(lost.map(({ job, pids }) => killTree(job, pids ?? marked?.get(job.id) ?? [])));
}

async function killTree({ killSignal }: Job, pids: number[]): Promise<void> {
  const tree = new ProcessTree(() => pids.map((pid) => ({ pid, reaped: false })));
  const unguard = killOnHostExit(tree, killSignal);
  await stopTree(tree, killSignal, EXIT_GRACE_MS).gone;
  unguard();
}
