import { StringDecoder } from 'node:string_decoder';
import { LineSplitter } from '../../common/text/line-splitter.js';
import { isBytes } from '../../common/validation/kinds.js';
import { onAbort } from '../async/abort.js';
import { isNodeReadable } from '../live/node-streams.js';
import type { TaskControls } from './definition.js';

interface Observable {
  subscribe(observer: { next(value: unknown): void; error(error: unknown): void; complete(): void }): {
    unsubscribe?(): void;
  } | void;
}

type Shown = Pick<TaskControls, 'output' | 'signal'>;

/** Waits for whatever a task's function returned, and shows what it emits. Resolves to a promise's value. */
export async function follow(returned: unknown, task: Shown): Promise<unknown> {
  const value: unknown = await returned;
  if (typeof value !== 'object' || value === null) return value;
  if (Symbol.asyncIterator in value) await followIterable(value as AsyncIterable<unknown>, task);
  else if ('subscribe' in value && typeof value.subscribe === 'function')
    await followObservable(value as Observable, task);
  return value;
}

/** A byte stream is cut into lines. Anything else gives a line with each item. */
async function followIterable(source: AsyncIterable<unknown>, task: Shown): Promise<void> {
  const decoder = new StringDecoder();
  const splitter = new LineSplitter();
  const isText = isNodeReadable(source) && !source.readableObjectMode;
  const show = (lines: string[]): void => lines.forEach((line) => (task.output = line));
  if (isNodeReadable(source)) onAbort(task.signal, () => source.destroy());
  for await (const item of source) {
    if (task.signal.aborted) return;
    show(isBytes(item) || isText ? splitter.split(decoder.write(item as Uint8Array)) : [String(item)]);
  }
  show(splitter.flush());
}

function followObservable(source: Observable, task: Shown): Promise<void> {
  return new Promise((resolve, reject) => {
    if (task.signal.aborted) return resolve();
    const subscription = source.subscribe({
      next: (item) => (task.output = String(item)),
      error: reject,
      complete: resolve,
    });
    onAbort(task.signal, () => resolve(subscription?.unsubscribe?.()));
  });
}
