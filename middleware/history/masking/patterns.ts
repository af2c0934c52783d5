export type Range = [start: number, end: number];

/** A name is judged by its end, so that `--password-stdin`, `TOKEN_FILE` and `--author` are not secrets. */
const ENDING = String.raw`(?:token|secret|passw(?:or)?d|passphrase|credentials?|apikey|\w[-_](?:key|pass|pwd|auth|pat)|secret_key_base)`;
const VALUE = String.raw`("[^"\n]*"?|'[^'\n]*'?|[^\s'"&]+)`;
const USER = String.raw`[^\s/@:]`;

/** In each, the secret is the last group that matched, and ends the match. */
const IN_TEXT = new RegExp(
  [
    `${ENDING}=${VALUE}`,
    String.raw`--[\w-]{0,40}${ENDING}[ \t]{1,8}(?!-)${VALUE}`,
    String.raw`authorization: ?(?:bearer|basic|token) ([^\s'"]+)`,
    // A long user with no password is a token. A short one, as in ssh://git@host, is not.
    String.raw`://(?:${USER}{0,256}:([^\s/]{1,512})|(${USER}{16,512}))(?=@)`,
  ].join('|'),
  'gi',
);

export const SECRET_NAME = new RegExp(`${ENDING}$`, 'i');
export const SECRET_FLAG = new RegExp(String.raw`^--?[\w-]{0,40}${ENDING}$`, 'i');
/** A whole word such as `--token=a b` or `TOKEN=a b`, whose value may hold anything. */
export const SECRET_WORD = new RegExp(String.raw`^[\w.-]{0,60}${ENDING}=(.+)`, 'is');
/** A flag that says that the secret comes on stdin. */
export const SECRET_ON_STDIN = /^--[\w-]{0,40}(?:(?:password|token|secret)-stdin|with-token)$/i;
/** Text that ends in the part of a URL where credentials stand. */
export const OPEN_URL = /(?<=:\/\/)[^\s/]{1,800}$/;

export function findByPattern(text: string): Range[] {
  if (!/[=:]|--/.test(text)) return [];
  return Array.from(text.matchAll(IN_TEXT), (match): Range => {
    const end = match.index + match[0].length;
    return [end - match.findLast((group) => group !== undefined)!.length, end];
  });
}
