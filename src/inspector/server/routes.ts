import type { IncomingMessage, ServerResponse } from 'node:http';
import { messageOf } from '../../../common/errors.js';
import { FILES } from './files.js';
import { Refusal, type Guard } from './guard.js';
import type { Pages } from './pages.js';

const MAX_BODY_BYTES = 64 * 1024;

const POLICY = [
  "default-src 'none'",
  ...['script', 'style', 'img', 'connect'].map((kind) => `${kind}-src 'self'`),
  ...['base-uri', 'form-action', 'frame-ancestors'].map((name) => `${name} 'none'`),
  "require-trusted-types-for 'script'",
];

const HEADERS = new Map([
  ['content-security-policy', POLICY.join('; ')],
  ['cross-origin-opener-policy', 'same-origin'],
  ['cross-origin-resource-policy', 'same-origin'],
  ['referrer-policy', 'same-origin'],
  ['x-content-type-options', 'nosniff'],
  ['cache-control', 'no-store'],
]);

interface Exchange {
  request: IncomingMessage;
  response: ServerResponse;
  guard: Guard;
  pages: Pages;
}

/** Answers one HTTP request, and never rejects: the process may be someone's app. */
export async function route(exchange: Exchange): Promise<void> {
  const { response } = exchange;
  try {
    response.setHeaders(HEADERS);
    await answer(exchange);
  } catch (thrown) {
    if (response.headersSent) return void response.destroy();
    const status = thrown instanceof Refusal ? thrown.status : 500;
    response.writeHead(status, { 'content-type': 'text/plain; charset=utf-8', connection: 'close' });
    response.end(messageOf(thrown));
  }
}

async function answer({ request, response, guard, pages }: Exchange): Promise<void> {
  const path = guard.admit(request);
  const page = /^\/wire\/([\w-]{1,64})$/.exec(path)?.[1];
  const file = FILES.get(path);
  if (page && request.method === 'POST') {
    pages.deliver(page, await readMessages(request));
    response.writeHead(204).end();
  } else if (request.method !== 'GET') throw new Refusal(405, 'That method is not taken here.');
  else if (page) pages.connect(page, response);
  else if (file) response.writeHead(200, { 'content-type': `${file.type}; charset=utf-8` }).end(file.text);
  else if (path === '') response.writeHead(307, { location: new URL(guard.url).pathname }).end();
  else throw new Refusal(404, 'There is nothing at this address.');
}

async function readMessages(request: IncomingMessage): Promise<unknown[]> {
  let body = '';
  for await (const text of request.setEncoding('utf8').iterator({ destroyOnReturn: false })) {
    body += text as string;
    if (body.length > MAX_BODY_BYTES)
      throw new Refusal(413, `A request may hold ${MAX_BODY_BYTES} characters at most.`);
  }
  try {
    const messages: unknown = JSON.parse(body);
    if (Array.isArray(messages)) return messages as unknown[];
  } catch {
    // Refused below.
  }
  throw new Refusal(400, 'The body must be a JSON array of messages.');
}
