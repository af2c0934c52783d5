import { OPEN_URL } from './patterns.js';
import { findOpenKey } from './private-keys.js';
import { MASK, maskRanges } from './ranges.js';
import type { Secrets } from './secrets.js';

/** How much earlier text is kept, so that a flag is still seen when its value comes in the next piece. */
const CONTEXT_LENGTH = 320;
/** An open quote would otherwise hold back an endless line. */
const MAX_HELD_LENGTH = 64 * 1024;

/** Masks text that comes in pieces. It holds back only an end that may turn out to be part of a secret. */
export class StreamMask {
  readonly #secrets: Secrets;
  #context = '';
  #held = '';

  constructor(secrets: Secrets) {
    this.#secrets = secrets;
  }

  get heldLength(): number {
    return this.#held.length;
  }

  write(piece: string): string {
    return this.#pass(piece, false);
  }

  end(): string {
    return this.#held && this.#pass('', true);
  }

  #pass(piece: string, isLast: boolean): string {
    const text = this.#context + this.#held + piece;
    const from = this.#context.length;
    const ranges = this.#secrets.findInOutput(text, !isLast);
    let to = text.length;
    if (!isLast && this.#held.length < MAX_HELD_LENGTH) {
      to -= Math.max(OPEN_URL.exec(text.slice(-1024))?.[0].length ?? 0, this.#openSecretLength(text));
      // A match that reaches the cut may go on beyond it.
      to = Math.max(from, ranges.find(([start, end]) => start < to && end >= to)?.[0] ?? to);
    }
    // The first line of a private key is kept until its last has come.
    this.#context = text.slice(Math.max(0, Math.min(to - CONTEXT_LENGTH, findOpenKey(text.slice(0, to)))), to);
    this.#held = text.slice(to);
    return maskRanges(text, ranges, from, to);
  }

  /** The longest end of the text that a known secret begins with. */
  #openSecretLength(text: string): number {
    let longest = 0;
    for (const secret of this.#secrets.known) {
      const first = secret.charAt(0);
      let at = text.indexOf(first, text.length - secret.length + 1);
      while (at >= 0 && !secret.startsWith(text.slice(at))) at = text.indexOf(first, at + 1);
      if (at >= 0) longest = Math.max(longest, text.length - at);
    }
    return longest;
  }
}

/** For text whose start was cut off, perhaps in the middle of a secret. */
export function maskCutStart(text: string, secrets: Secrets): string {
  for (const secret of secrets.known) {
    for (let at = 1; at <= secret.length - 4; at++) {
      if (text.startsWith(secret.slice(at))) return MASK + text.slice(secret.length - at);
    }
  }
  return text;
}
