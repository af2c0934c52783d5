import type { RunOptions } from '../../reducers/options/run-options.js';
import type { Run } from '../../reducers/runs/run.js';

/** What a list will run. Its titles and arguments are exported before any of its runs exists, and are masked from this. */
export interface ListPreview {
  /** The arguments of its request. */
  args?: readonly string[];
  /** Its commands and rollbacks, as they resolve now. */
  commands: Pick<Run, 'typed' | 'stages' | 'options'>[];
  /** The options that reach what its functions run. */
  shared: (RunOptions | undefined)[];
}
