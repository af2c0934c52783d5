import { randomBytes, timingSafeEqual } from 'node:crypto';
import type { IncomingMessage } from 'node:http';

export const LOOPBACK = '127.0.0.1';

/** A request that gets an HTTP error, with this message as its body. */
export class Refusal extends Error {
  readonly status: number;

  constructor(status: number, message: string) {
    super(message);
    this.status = status;
  }
}

/** Lets in only our own page. The token is the first part of the path, so each relative address carries it. */
export class Guard {
  readonly url: string;
  readonly #token = Buffer.from(randomBytes(16).toString('hex'));
  readonly #hosts: string[];

  constructor(port: number) {
    this.#hosts = [LOOPBACK, 'localhost'].map((name) => new URL(`http://${name}:${port}`).host);
    this.url = `http://${this.#hosts[0]}/${this.#token.toString()}/`;
  }

  /** Gives the path after the token, or throws a `Refusal`. */
  admit({ headers: { host = '', origin }, method, url = '' }: IncomingMessage): string {
    // The Host header is checked to stop DNS rebinding, where another site's name is made to point at loopback.
    if (!this.#hosts.includes(host)) throw new Refusal(403, `The inspector answers only as ${this.#hosts[0]}.`);
    if (origin === undefined ? method !== 'GET' : origin !== `http://${host}`) {
      throw new Refusal(403, 'The inspector answers only its own page.');
    }
    const [, token = '', path = ''] = /^\/([^/?]*)([^?]*)/.exec(url) ?? [];
    const given = Buffer.from(token);
    if (given.length !== this.#token.length || !timingSafeEqual(given, this.#token)) {
      throw new Refusal(403, 'The token is wrong. Open the whole address: it is new each time the inspector starts.');
    }
    return path;
  }
}
