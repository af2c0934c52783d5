import { sendSignal } from '../tree/process-tree.js';

const WATCH_MS = 250;

/** A helper's channel to its host. */
export interface HostLink {
  send(message: unknown): void;
  onMessage(listener: (message: unknown) => void): void;
  watch?(hostPid: number, onGone: () => void): void;
}

/** What Electron gives a utility process. */
interface ParentPort {
  postMessage(message: unknown): void;
  on(event: 'message', listener: (event: { data: unknown }) => void): void;
}

export function findHostLink(): HostLink | undefined {
  const { parentPort } = process as { parentPort?: ParentPort };
  if (parentPort) return linkByPort(parentPort);
  return process.send && linkByChannel();
}

function linkByChannel(): HostLink {
  return {
    // A send fails only when the host has gone, which `watch` reports.
    send: (message) => void process.send?.(message, () => {}),
    onMessage: (listener) => void process.on('message', listener),
    watch: (_hostPid, onGone) => (process.connected ? void process.on('disconnect', onGone) : onGone()),
  };
}

function linkByPort(port: ParentPort): HostLink {
  const parent = process.ppid;
  return {
    send: (message) => port.postMessage(message),
    onMessage: (listener) => port.on('message', ({ data }) => listener(data)),
    // The port never says that it has closed. A dead host keeps its pid until it is reaped, and is not always our
    // parent, so we check both.
    watch(hostPid, onGone) {
      setInterval(() => {
        if (process.ppid !== parent || (hostPid !== 1 && !sendSignal(hostPid, 0))) onGone();
      }, WATCH_MS);
    },
  };
}
