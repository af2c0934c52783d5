import { connect } from 'node:net';
import { messageOf } from '../../../common/errors.js';

type Answer = { kind: 'status'; status: number } | { kind: 'error'; message: string } | { kind: 'timeout' };

/** On either loopback address: `localhost` names only one of them on some systems. */
export async function isListening(port: number): Promise<boolean> {
  const tries = ['127.0.0.1', '::1'].map(
    (host) =>
      new Promise<boolean>((resolve) => {
        const socket = connect({ host, port });
        socket.once('error', () => resolve(false)).once('connect', () => resolve(Boolean(socket.destroy())));
      }),
  );
  return (await Promise.all(tries)).includes(true);
}

/** Sends one GET, and reads no body. It is not `fetch`, which refuses ports such as 6000 and keeps connections open. */
export async function askUrl(url: URL, timeout: number, signal?: AbortSignal): Promise<Answer> {
  const { get } = url.protocol === 'https:' ? await import('node:https') : await import('node:http');
  return new Promise<Answer>((resolve, reject) => {
    const settle = (answer: Answer): void => {
      resolve(answer);
      request.destroy();
    };
    const request = get(url, { agent: false, timeout, signal, headers: { accept: '*/*' } })
      .on('response', ({ statusCode = 0 }) => settle({ kind: 'status', status: statusCode }))
      .on('timeout', () => settle({ kind: 'timeout' }))
      .on('error', reject);
  }).catch((thrown: NodeJS.ErrnoException) => ({ kind: 'error', message: thrown.code ?? messageOf(thrown) }));
}
