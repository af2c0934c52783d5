import { toFailure, type Failure } from '../../common/errors.js';
import { releaseBuffer } from '../../reducers/buffer/actions.js';
import { quoteWords } from '../../reducers/mapper/quote.js';
import type { Command } from '../../reducers/mapper/resolve.js';
import type { JsonOf, OutputOf, Shape } from '../../reducers/options/result-shape.js';
import { mergeOptions, type RunOptions } from '../../reducers/options/run-options.js';
import type { Run } from '../../reducers/runs/run.js';
import { getItem } from '../../reducers/state/table.js';
import { optionsOfStage } from '../exec/job.js';
import type { LiveCommand, RunOptionsInput } from '../live/live-options.js';
import type { Submit } from '../live/live-runs.js';
import type { ProcessHandle } from '../live/process-handle.js';
import type { NamedRunners } from '../runner/named-runners.js';
import type { StoreLink } from '../store/store-link.js';
import { checkRequirement, type Probe } from './requirement.js';

/**
 * A program that is known to be there. Calling it runs it, with no alias in between.
 *
 * @example
 * const git = await engine.require('git >=2.30');
 * await git(['commit', '-m', `Made with git ${git.version}`]);
 */
export interface RequiredProgram {
  <const JsonOrLines = false, Encoding extends string = 'utf8'>(
    args?: Exclude<LiveCommand, URL>,
    options?: RunOptionsInput & Shape<JsonOrLines, Encoding>,
  ): ProcessHandle<OutputOf<JsonOrLines, Encoding>, JsonOf<JsonOrLines>>;
  /** Three numbers. Absent for a bare name, which is looked for and not run. */
  version?: string;
  /** As the program printed it. */
  rawVersion?: string;
}

/** Checks that programs exist at the right version, by dispatching their version commands like any other. */
export class Requirements {
  readonly #store: StoreLink;
  readonly #submit: Submit;
  readonly #runners: NamedRunners;
  readonly #checks = new Map<string, Promise<unknown>>();

  constructor(store: StoreLink, submit: Submit, runners: NamedRunners) {
    this.#runners = runners;
    this.#store = store;
    this.#submit = submit;
  }

  async require(requirement: string): Promise<RequiredProgram> {
    const where = lookupOptions(this.#store.state.settings.defaults);
    const { program, ...version } = await checkRequirement(requirement, where, this.#runners, this.#probeFor());
    const run = (args: Command = [], options?: RunOptionsInput): ProcessHandle => {
      const command = typeof args === 'string' ? `${quoteWords([program])} ${args}` : [program].concat(args);
      return this.#submit(command, { shell: false, ...options }, { unaliased: true });
    };
    return Object.assign(run as RequiredProgram, version);
  }

  /** Resolves to the first of the mappings' `requires` that is not met. */
  check(run: Run): Promise<Failure | undefined> | undefined {
    if (!run.stages.some(({ requires }) => requires)) return undefined;
    const checks = run.stages.flatMap((stage) =>
      (stage.requires ?? []).map((each) => this.#checkOnce(each, lookupOptions(optionsOfStage(run, stage)), run)),
    );
    return Promise.all(checks).then(
      () => undefined,
      (thrown) => toFailure(thrown, 'REQUIREMENT'),
    );
  }

  /** A failure is not remembered, so that installing the program is enough. */
  #checkOnce(requirement: string, where: RunOptions, requiredBy: Run): Promise<unknown> {
    const { on, env, cwd, extendEnv, preferLocal, localDir = cwd, projectDir } = where;
    const key = JSON.stringify([
      requirement,
      on,
      Object.entries(env ?? {}).filter(([name]) => /^path(ext)?$/i.test(name)),
      extendEnv === false,
      preferLocal && localDir,
      projectDir && [cwd, projectDir],
      /[\\/]/.test(requirement) && cwd,
    ]);
    let check = this.#checks.get(key);
    if (!check) {
      this.#checks.set(key, (check = checkRequirement(requirement, where, this.#runners, this.#probeFor(requiredBy))));
      check.catch(() => this.#checks.delete(key));
    }
    return check;
  }

  #probeFor(run?: Run): Probe {
    return (argv, options) => {
      const handle = this.#submit(argv, options, { stages: [{ argv }], ...(run && { links: { requiredBy: run.id } }) });
      const probe = getItem(this.#store.state.runs, handle.id);
      // The run that needs this version has been released, so only the policy may hold the probe. Even that would be a
      // second question about the same program, if the run itself starts it.
      const mayGo = !probe?.options.hold || run?.stages.some((stage) => stage.argv[0] === argv[0]);
      if (run && probe?.status === 'held' && mayGo) this.#store.dispatch(releaseBuffer(handle.id));
      return handle;
    };
  }
}

/** The options that decide which program a name means. */
export function lookupOptions({ on, cwd, env, extendEnv, preferLocal, localDir, projectDir }: RunOptions): RunOptions {
  return mergeOptions({ on, cwd, env, extendEnv, preferLocal, localDir, projectDir });
}
