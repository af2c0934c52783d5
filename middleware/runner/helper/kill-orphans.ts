import type { Job } from '../runner.js';
import { EXIT_GRACE_MS, killOnHostExit } from '../tree/host-exit.js';
import { findByVariable } from '../tree/process-table.js';
import { ProcessTree, type Root } from '../tree/process-tree.js';
import { stopTree } from '../tree/stop-tree.js';
import { killChildrenOf } from '../tree/windows-orphans.js';
import { isWindows } from '../tree/windows.js';

export interface LostJob {
  job: Job;
  /** When the job was sent to the helper, by `Date.now()`. */
  sentAt: number;
  roots?: Root[];
}

/**
 * Kills the trees that a dead helper left. It may have died between a spawn and its report, and those processes are
 * found by the run's id, which the engine puts in their environment. Resolves to the reason, if some may be left.
 */
export async function killOrphans(lost: LostJob[]): Promise<string | undefined> {
  if (isWindows) return killWindowsOrphans(lost);
  const marked = lost.some(({ roots }) => !roots) ? await findByVariable('CMDUX_RUN_ID') : undefined;
  const rootsOf = ({ id }: Job): Root[] => marked?.get(id)?.map((pid) => ({ pid, reaped: false })) ?? [];
  await Promise.all(lost.map(({ job, roots }) => killTree(job, roots ?? rootsOf(job))));
  return undefined;
}

/** Windows has ended the helper's own children with it, but not theirs, such as the program of a batch file. */
function killWindowsOrphans(lost: LostJob[]): Promise<string | undefined> {
  const until = Date.now();
  return killChildrenOf(
    lost.flatMap(({ roots = [], sentAt }) =>
      roots.filter(({ reaped }) => !reaped).map(({ pid }) => ({ pid, from: sentAt, until })),
    ),
  );
}

async function killTree({ killSignal }: Job, roots: Root[]): Promise<void> {
  const tree = new ProcessTree(() => roots);
  const unguard = killOnHostExit(tree, killSignal);
  await stopTree(tree, killSignal, EXIT_GRACE_MS).gone;
  unguard();
}
