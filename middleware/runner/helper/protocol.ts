import { deserialize, serialize } from 'node:v8';
import { setRealImmediate } from '../../async/real-timers.js';
import type { Job, JobControl, JobStage, RunnerEvent } from '../runner.js';

/** From the host to a helper. `key` names a job, since a run's id comes back on a retry. */
export type Request =
  /** The helper's own file may be a temporary copy, so it looks for the app's packages from `appFiles`. */
  | { type: 'hello'; hostPid: number; appFiles: string[] }
  | { type: 'ping' }
  /** Ctrl-Z is about to suspend the host, or the host has gone on. */
  | { type: 'suspend'; isSuspended: boolean }
  | { type: 'start'; key: number; job: Job }
  | { type: 'find'; key: number; program: string; stage: JobStage }
  | { type: 'control'; key: number; control: JobControl };

/** From a helper to the host. `reaped` is the pid of a stage that has exited, which another process may now get. */
export type Report =
  | 'ready'
  | 'pong'
  | { key: number; event: RunnerEvent }
  | { key: number; reaped: number }
  | { key: number; found: boolean };

/** Collects what is posted in one turn of the event loop, and sends it as one message. */
export function batch<Item>(send: (items: Item[]) => void): (item: Item) => void {
  const items: Item[] = [];
  return (item) => {
    if (items.push(item) === 1) setRealImmediate(() => send(items.splice(0)));
  };
}

/** Other code shares the channel: under `node --watch`, a child reports each module that it loads. */
export function unbatch<Item>(message: unknown): Item[] {
  return Array.isArray(message) ? (message as Item[]) : [];
}

/** An ipc value crosses as bytes, so that one that cannot be serialised throws here and spoils no batch. */
export function pack<Item extends JobControl | RunnerEvent>(item: Item): Item {
  return item.type === 'message' ? { ...item, value: serialize(item.value) } : item;
}

export function unpack<Item extends JobControl | RunnerEvent>(item: Item): Item {
  return item.type === 'message' ? { ...item, value: deserialize(item.value as Uint8Array) as unknown } : item;
}
