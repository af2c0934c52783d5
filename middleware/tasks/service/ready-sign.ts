import { stripVTControlCharacters } from 'node:util';
import { isRegExp } from '../../../common/validation/kinds.js';
import type { OutputStream } from '../../../reducers/runs/run.js';
import { setRealTimeout } from '../../async/real-timers.js';
import type { TaskDefinition } from '../definition.js';
import { askUrl, isListening } from './probes.js';

const PORT_INTERVAL = 50;
const URL_INTERVAL = 100;
const FIRST_REQUEST_TIMEOUT = 2000;
/** How much earlier output is searched with each new piece, for text that comes in parts. */
const LOOK_BACK = 4096;

/** How one run of a service shows that it is up. Text has `isIn`, and a port or a URL has `findConflict` and `poll`. */
interface ReadySign {
  /** Takes each piece of output in turn. */
  isIn?: (text: string, stream: OutputStream) => boolean;
  /** Resolves to a message if the sign is there before the service has started. */
  findConflict?: () => Promise<string | false>;
  /** Resolves when the sign is there, or the signal has aborted. */
  poll?: (signal: AbortSignal) => Promise<void>;
  explainTimeout: (timeout: number) => string;
}

export function createReadySign(ready: NonNullable<TaskDefinition['ready']>): ReadySign {
  if (typeof ready === 'number') return portSign(ready);
  return typeof ready === 'string' || isRegExp(ready) ? textSign(ready) : urlSign(new URL(ready.url));
}

function textSign(sign: string | RegExp): ReadySign {
  const recent = { stdout: '', stderr: '' };
  return {
    isIn(text, stream) {
      recent[stream] = recent[stream].slice(-LOOK_BACK) + text;
      const plain = stripVTControlCharacters(recent[stream]);
      return typeof sign === 'string' ? plain.includes(sign) : plain.search(sign) >= 0;
    },
    explainTimeout: (timeout) => `The service did not print "${String(sign)}" within ${timeout} ms.`,
  };
}

function portSign(port: number): ReadySign {
  return {
    findConflict: async () =>
      (await isListening(port)) &&
      `Port ${port} is in use already, so the service could not be told from what listens there.`,
    poll: (signal) => pollUntil(() => isListening(port), PORT_INTERVAL, signal),
    explainTimeout: (timeout) => `The service did not listen on port ${port} within ${timeout} ms.`,
  };
}

function urlSign(url: URL): ReadySign {
  // A password or a query stays out of messages.
  const shown = url.origin + url.pathname;
  let requestTimeout = FIRST_REQUEST_TIMEOUT;
  let latest = 'No request was answered.';
  const isUp = async (signal?: AbortSignal): Promise<boolean> => {
    const answer = await askUrl(url, requestTimeout, signal);
    // One stuck request must not use up the whole wait, and a page that is always slow must get through in the end.
    if (answer.kind === 'timeout') requestTimeout *= 2;
    else if (answer.kind === 'error') latest = `The last request failed: ${answer.message}`;
    else latest = `The last status was ${answer.status}.`;
    return answer.kind === 'status' && answer.status >= 200 && answer.status < 300;
  };
  return {
    findConflict: async () =>
      (await isUp()) && `${shown} answers already, so the service could not be told from what answers there.`,
    poll: (signal) => pollUntil(() => isUp(signal), URL_INTERVAL, signal),
    explainTimeout: (timeout) =>
      `The service did not answer ${shown} with a 2xx status within ${timeout} ms. ${latest}`,
  };
}

async function pollUntil(isUp: () => Promise<boolean>, interval: number, signal: AbortSignal): Promise<void> {
  while (!signal.aborted && !(await isUp())) await new Promise<void>((resolve) => setRealTimeout(resolve, interval));
}
