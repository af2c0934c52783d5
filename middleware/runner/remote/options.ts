import * as v from 'valibot';
import { fields } from '../../../common/validation/check.js';
import { delaySchema, nameSchema, textSchema } from '../../../reducers/options/run-options.js';

/**
 * Options of `remoteRunner`. A config file, or an engine's `runners`, can give them in place of the runner.
 *
 * @example
 * const container: RemoteRunnerOptions = { via: ['docker', 'exec', '-i', 'app'], nodePath: '/opt/node/bin/node' };
 */
export interface RemoteRunnerOptions {
  /** A command that runs the words after it on the far side, and carries their stdin and stdout. */
  via: readonly string[];
  /** The far side's Node. The default is `node`, from its PATH. */
  nodePath?: string;
  /** Where on this machine `via` starts. The default is the host's directory. */
  cwd?: string;
  /** Milliseconds for the far Node to start. The default is 20,000. */
  connectTimeout?: number;
  /** Milliseconds of silence after which each side gives the other up. The default is 15,000. */
  silenceTimeout?: number;
}

export type RemoteSettings = Required<Omit<RemoteRunnerOptions, 'cwd'>> & Pick<RemoteRunnerOptions, 'cwd'>;

export const DEFAULT_REMOTE_SETTINGS = { nodePath: 'node', connectTimeout: 20_000, silenceTimeout: 15_000 };

const timeout = v.optional(v.pipe(delaySchema, v.minValue(1000)));

export const remoteOptionsSchema: v.GenericSchema<unknown, RemoteRunnerOptions> = fields({
  via: v.pipe(
    v.array(textSchema, 'must be an array of words, such as ["ssh", "build-box"]'),
    v.check(([program]) => Boolean(program), 'must start with a program, such as "ssh"'),
  ),
  // ssh hands it to a shell and docker does not, so no quoting would be right for both.
  nodePath: v.optional(v.pipe(v.string(), v.regex(/^[\w/.~][\w/.:@+-]*$/, 'must be a path that needs no quoting'))),
  cwd: v.optional(nameSchema),
  connectTimeout: timeout,
  silenceTimeout: timeout,
});
