// No look-alike letters, since people type these.
const ALPHABET = '23456789abcdefghjkmnpqrstuvwxyz';

export interface Ids {
  /** Random, and shared by every id of one engine. It also names the engine's recording. */
  prefix: string;
  next: () => string;
}

/** Makes ids such as `k3f9ab-12`. They are names and not secrets, so `Math.random` will do and crypto stays unloaded. */
export function createIds(): Ids {
  const prefix = Array.from({ length: 6 }, () => ALPHABET[Math.floor(Math.random() * ALPHABET.length)]).join('');
  let count = 0;
  return { prefix, next: () => `${prefix}-${++count}` };
}
