import { realpathSync } from 'node:fs';
import { isAbsolute, relative, resolve, sep } from 'node:path';
import { excerpt, refuse, type Outcome } from '../../../../common/errors.js';
import { formatStages } from '../../../../reducers/mapper/quote.js';
import type { Stage } from '../../../../reducers/mapper/resolve.js';
import { TERMINAL_VARIABLES } from '../../../../reducers/options/terminal.js';
import { decide, forbidden } from '../../../../reducers/policy/decide.js';
import { layersOf, type Policies, type Policy } from '../../../../reducers/policy/policy.js';
import { initialState } from '../../../../reducers/state/state.js';
import { withFarPaths, withPosixShell } from '../../far-stage.js';
import type { Job, JobStage } from '../../runner.js';
import { GUARDED_OPTIONS, type WorkerAccess } from './options.js';

/** What `shell: true` means to the host, whatever this machine is. */
const SYSTEM_SHELL = 'sh';
const COLOR_LEVEL = /^([0-3]|true|false|)$/;

/** Gives the job as this machine is to run it, or why it may not. */
export type Admit = (job: Job) => Outcome<{ job: Job }>;

export function createAdmit(policies: Policies, access: WorkerAccess): Admit {
  const policy = layersOf(policies).map(denyUnlisted);
  const settings = { ...initialState.settings, policy, systemShell: SYSTEM_SHELL };
  const home = process.cwd();
  const granted = { ...access, cwd: (access.cwd ?? [home]).map((path) => resolve(home, path)) };
  // Where any unlisted command runs, `env` or `sh` could set whatever an option can.
  const guardsOptions = policy.some(({ otherwise }) => otherwise !== 'allow');

  return (sent) => {
    const job = { ...sent, stages: sent.stages.map((stage) => withFarPaths(stage, home)) };
    const stages = job.stages.map(toJudgedStage);
    const refuseBecause = (reason: string): Outcome<{ job: Job }> =>
      refuse(
        'FORBIDDEN',
        `The worker refused: ${forbidden({ decision: 'deny', reason }, formatStages(stages)).message}`,
      );

    const { decision, reason } = decide(settings, stages, {}) ?? { decision: 'allow' };
    if (decision === 'deny') return refuseBecause(reason);
    if (decision === 'ask') return refuseBecause(`It needs approval, which nobody can give on a worker. ${reason}`);
    const ungranted = guardsOptions && job.stages.map((stage) => findUngranted(job, stage, granted)).find(Boolean);
    if (ungranted) return refuseBecause(ungranted);
    return { ok: true, job: { ...job, stages: job.stages.map(withPosixShell) } };
  };
}

/** Whether a worker with this policy would refuse any command at all. */
export function refusesAnything(policies: Policies): boolean {
  return layersOf(policies)
    .map(denyUnlisted)
    .some(({ otherwise, ask = [], deny = [] }) => otherwise !== 'allow' || ask.length + deny.length > 0);
}

/** Someone who lists what a worker may run does not mean it to run the rest. */
function denyUnlisted(policy: Policy): Policy {
  return { ...policy, otherwise: policy.otherwise ?? (policy.allow ? 'deny' : 'allow') };
}

/** An `approved` line shows source alone, so it would match whichever shell is to read it, or however it is cut in stages. */
function toJudgedStage({ argv, shell }: JobStage, _index: number, stages: JobStage[]): Stage {
  if (shell === true && stages.length === 1) return { argv, shell };
  return { argv: shell ? [shell === true ? SYSTEM_SHELL : shell, '-c', ...argv] : argv };
}

/** `PATH` or `LD_PRELOAD` would make an allowed word mean any program, and so would a directory that others fill. */
function findUngranted(job: Job, stage: JobStage, access: WorkerAccess & { cwd: string[] }): string | undefined {
  const variable = Object.keys(stage.env).find((name) => !access.env?.includes(name) && !isOurs(job, stage, name));
  if (variable !== undefined) return `It sets the variable ${excerpt(variable)}, which the worker does not grant.`;

  const uses = {
    argv0: stage.argv0 !== undefined,
    extendEnv: !stage.extendEnv,
    gid: job.gid !== undefined,
    preferLocal: stage.localDir !== undefined,
    pty: job.pty !== undefined,
    uid: job.uid !== undefined,
  };
  const option = GUARDED_OPTIONS.find((name) => uses[name] && !access.options?.includes(name));
  if (option) return `It sets \`${option}\`, which the worker does not grant.`;

  const outside = (['cwd', 'localDir'] as const).find((name) => {
    const path = stage[name];
    return path !== undefined && !access.cwd.some((root) => isInside(followLinks(path), followLinks(root)));
  });
  return outside && `Its \`${outside}\` is outside the directories that the worker grants.`;
}

/** The variables that an engine sets by itself, with the values that it gives them. */
function isOurs({ id, pty }: Job, { env }: JobStage, name: string): boolean {
  if (name === 'FORCE_COLOR') return COLOR_LEVEL.test(env[name] ?? '');
  const ours: JobStage['env'] = { CMDUX_RUN_ID: id, ...(pty && TERMINAL_VARIABLES) };
  return Object.hasOwn(ours, name) && ours[name] === env[name];
}

function followLinks(path: string): string {
  try {
    return realpathSync.native(path);
  } catch {
    // Nothing can run there, and the runner says why.
    return path;
  }
}

function isInside(path: string, root: string): boolean {
  const way = relative(root, path);
  return !isAbsolute(way) && way.split(sep)[0] !== '..';
}
