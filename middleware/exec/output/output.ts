import { Socket } from 'node:net';
import { StringDecoder } from 'node:string_decoder';
import { badInput, messageOf, toFailure, type Failure } from '../../../common/errors.js';
import { retryDelay } from '../../../reducers/options/run-options.js';
import { runOutput } from '../../../reducers/runs/actions.js';
import type { OutputStream, Run } from '../../../reducers/runs/run.js';
import type { GracePeriod } from '../../async/grace-period.js';
import { Capture } from '../../live/capture.js';
import type { LiveValues } from '../../live/live-options.js';
import type { LiveRun } from '../../live/live-run.js';
import type { TextSink } from '../../live/text-sink.js';
import type { StoreLink } from '../../store/store-link.js';
import type { Routes } from '../stdio.js';
import { endStreams, openByteSinks, writeTo } from './byte-sinks.js';
import { isBinary, loadDecoder, type Decoder } from './decoder.js';
import { logSink } from './logging.js';
import { OutputBatcher } from './output-batcher.js';
import { transformOutput, type Taken, type Transformed } from './transformed.js';

export interface AttemptOutput {
  write(stream: OutputStream, bytes: Uint8Array): Taken;
  /** Dispatches the output that waits for its batch, so that the next action follows it. */
  flushToStore(): void;
  /** The command has ended: lets transforms finish, and passes on whatever was held back. */
  drain(grace: GracePeriod): Promise<void>;
  /** Resolves when the files are complete. */
  close(grace: GracePeriod): Promise<void>;
}

interface OutputParts {
  live: LiveRun;
  run: Run;
  routes: Routes;
  store: StoreLink;
  fail: (failure: Failure) => void;
}

/** One attempt's output: bytes → transforms → files and streams, and decoded → the result, the store, readers, logs. */
export async function openOutput({
  live: { options: live, output, scrollback },
  run,
  routes,
  store,
  fail,
}: OutputParts): Promise<AttemptOutput> {
  if (retryDelay(run.options.retry, 0) !== undefined && hasDuplex(live)) {
    throw badInput('A duplex stream can be used only once, so it cannot go with `retry`. Use a generator.');
  }
  const newDecoder = await loadDecoder(run.options.encoding);
  const byteSinks = await openByteSinks(routes, live);
  const capture = (output.capture = new Capture(run.options));
  const { onOutput } = live;
  const listener = onOutput && { write: (stream: OutputStream, text: string) => void onOutput(text, stream) };
  const batcher = new OutputBatcher((batch) => store.dispatch(runOutput({ id: run.id, ...batch })));
  const textSinks = [scrollback, batcher, logSink(run, live), listener].filter((sink) => sink !== undefined);
  const decoders: Record<OutputStream, Decoder> = { stdout: newDecoder(), stderr: newDecoder() };
  const failWith = (thrown: unknown): void => fail(toFailure(thrown, 'IO_ERROR'));
  let closed = false;

  const eachSink = (use: (sink: TextSink) => Taken | void): Promise<unknown>[] =>
    // A listener may add a reader, which then starts from the capture and must not get this text twice.
    [...textSinks, ...output.readers].flatMap((sink) => {
      try {
        return use(sink) ?? [];
      } catch (thrown) {
        fail({ code: 'APP_ERROR', message: `A function that listens to the output threw: ${messageOf(thrown)}` });
        return [];
      }
    });

  const deliverText = (stream: OutputStream, text: string): Promise<unknown>[] => {
    if (!text) return [];
    if (!capture.isBytes) capture.add(stream, text);
    return eachSink((sink) => sink.write(stream, text));
  };

  const deliver = (stream: OutputStream, bytes: Uint8Array): Taken => {
    if (closed) return undefined;
    if (capture.isBytes) capture.add(stream, bytes);
    // Binary stdout is no use as text. What the command says on stderr still is.
    const waits = capture.isBytes && stream === 'stdout' ? [] : deliverText(stream, decoders[stream].write(bytes));
    for (const sink of byteSinks[stream]) waits.push(writeTo(sink, bytes).catch(failWith));
    return waits.length > 1 ? Promise.all(waits) : waits[0];
  };

  const transformed: Partial<Record<OutputStream, Transformed>> = {};
  for (const stream of ['stdout', 'stderr'] as const) {
    if (!live[stream]?.transforms.length) continue;
    const settings = { decoder: newDecoder(), binary: isBinary(run.options.encoding) };
    transformed[stream] = transformOutput(live[stream].transforms, settings, (bytes) => deliver(stream, bytes), fail);
    if (transformed[stream].decoded) decoders[stream] = new StringDecoder();
  }

  return {
    write: (stream, bytes) => (transformed[stream] ? transformed[stream].write(bytes) : deliver(stream, bytes)),
    flushToStore: () => batcher.flush(),
    async drain(grace) {
      const ending = Object.values(transformed).map((each) => each.end());
      if (ending.length > 0) await grace.waitFor(Promise.all(ending));
      for (const stream of ['stdout', 'stderr'] as const) void deliverText(stream, decoders[stream].end());
      void eachSink((sink) => sink.flush?.());
    },
    async close(grace) {
      closed = true;
      for (const file of byteSinks.files) {
        const ended = endStreams([file]);
        // A named pipe may never be read. A real file is always waited for.
        await (file instanceof Socket ? grace.waitFor(ended) : ended).catch(failWith);
        file.destroy();
      }
    },
  };
}

function hasDuplex({ stdin, stdout, stderr }: LiveValues): boolean {
  return [stdin, stdout, stderr]
    .flatMap((side) => side?.transforms ?? [])
    .some((step) => typeof step !== 'function' && ('readable' in step || typeof step.transform !== 'function'));
}
