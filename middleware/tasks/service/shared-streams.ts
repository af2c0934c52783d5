import { Writable } from 'node:stream';
import type { WritableStream } from 'node:stream/web';
import { toFailure, type Failure } from '../../../common/errors.js';
import { hasMethod } from '../../../common/validation/kinds.js';
import { GracePeriod } from '../../async/grace-period.js';
import { endStreams } from '../../exec/output/byte-sinks.js';
import type { LiveRunOptions } from '../../live/live-options.js';
import { muteErrors } from '../../live/node-streams.js';

/** A run ends the streams that it writes to. A service may have many runs, so each gets stand-ins for the app's own. */
export class SharedStreams {
  readonly #streams = new Map<unknown, Writable>();

  /** The options for one run. */
  lend(options: LiveRunOptions = {}): LiveRunOptions {
    const replace = (target: unknown): unknown => (Array.isArray(target) ? target.map(replace) : this.#standIn(target));
    return { ...options, stdout: replace(options.stdout), stderr: replace(options.stderr) } as LiveRunOptions;
  }

  /** Ends the app's streams, and waits until they have taken all the output. */
  end(signal: AbortSignal): Promise<Failure | undefined> {
    return new GracePeriod(signal).waitFor(endStreams(this.#streams.values())).then(
      () => undefined,
      (thrown) => toFailure(thrown, 'IO_ERROR'),
    );
  }

  #standIn(target: unknown): unknown {
    const isWeb = hasMethod(target, 'getWriter');
    const isHosts = target === process.stdout || target === process.stderr;
    if (isHosts || !(isWeb || hasMethod(target, 'write'))) return target;
    const stream =
      this.#streams.get(target) ??
      muteErrors(isWeb ? Writable.fromWeb(target as WritableStream) : (target as Writable));
    this.#streams.set(target, stream);
    return new Writable({
      write: (bytes, _, done) => void stream.write(bytes, (error) => done(error && (stream.errored ?? error))),
    });
  }
}
