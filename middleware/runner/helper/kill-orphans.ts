import type { Job } from '../runner.js';
import { EXIT_GRACE_MS, killOnHostExit } from '../tree/host-exit.js';
import { findByVariable } from '../tree/process-table.js';
import { ProcessTree, type Root } from '../tree/process-tree.js';
import { stopTree } from '../tree/stop-tree.js';

/**
 * Kills the trees that a dead helper left. It may have died between a spawn and its report, and those processes are
 * found by the run's id, which the engine puts in their environment.
 */
export async function killOrphans(lost: { job: Job; roots?: Root[] }[]): Promise<void> {
  const marked = lost.some(({ roots }) => !roots) ? await findByVariable('CMDUX_RUN_ID') : undefined;
  const rootsOf = ({ id }: Job): Root[] => marked?.get(id)?.map((pid) => ({ pid, reaped: false })) ?? [];
  await Promise.all(lost.map(({ job, roots }) => killTree(job, roots ?? rootsOf(job))));
}

async function killTree({ killSignal }: Job, roots: Root[]): Promise<void> {
  const tree = new ProcessTree(() => roots);
  const unguard = killOnHostExit(tree, killSignal);
  await stopTree(tree, killSignal, EXIT_GRACE_MS).gone;
  unguard();
}
