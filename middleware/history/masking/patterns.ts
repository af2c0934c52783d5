export type Range = [start: number, end: number];

/** A name is judged by its end, so that `--password-stdin`, `TOKEN_FILE` and `--author` are not secrets. */
const ENDING = String.raw`(?:token|secret|passw(?:or)?d|passphrase|credentials?|apikey|\w[-_](?:key|pass|pwd|auth|pat)|secret_key_base)`;
/** Words that make an option ending in `-key` a secret. Most such options only name a field, as `--sort-key` does. */
const SECRET_KEY_KINDS =
  'api|access|secret|private|licen[cs]e|auth|app|account|client|master|admin|deploy|session|signing|encryption|ssh';
/** Goes after an `ENDING`. It rules out options like `--sort-key` and switches like `--no-password`. */
const NOT_HARMLESS = String.raw`(?<!(?<![\w-])(?:--?no-[\w-]{1,40}|(?:-[\w-]{1,40}-|--[\w-]{1,40}_)(?<!(?:${SECRET_KEY_KINDS})[-_])key))`;
const NAME = ENDING + NOT_HARMLESS;
/** A value may begin with one dash, or with the five of a PEM key. Exactly two dashes begin the next option. */
const NO_OPTION = '(?!--(?!-))';

// The repeats are bounded because each takes room on the regex engine's stack.
const BARE = String.raw`[^\s'"&\\]+|\\.?`;
const QUOTED = String.raw`"(?:[^"\\\n]+|\\.?){0,4096}"?|'[^'\n]*'?`;
/** A value that starts unquoted ends at a quote, because that quote usually closes the surrounding text. */
const VALUE = String.raw`((?=["'])(?:${QUOTED}|${BARE}){1,4096}|(?:${BARE}){1,4096})`;
/** The rest of the line or of the quotes around it, with parameters such as a digest's `response="…"`. */
const HEADER_VALUE = String.raw`((?=\S)(?:=\\?"[^\s"][^"\n]*"?|[^\r\n'"=]+|=){1,4096})`;
const USER = String.raw`[^\s/@:]`;

/** In each, the secret is the last group that matched, and ends the match. */
const IN_TEXT = new RegExp(
  [
    `${NAME}=${VALUE}`,
    String.raw`--[\w-]{0,40}${NAME}[ \t]{1,8}${NO_OPTION}${VALUE}`,
    String.raw`authorization["']?:[ \t]{0,8}["']?(?:(?:bearer|basic|token) {1,8})?${HEADER_VALUE}`,
    // A long user with no password is a token. A short one, as in ssh://git@host, is not.
    String.raw`://(?:${USER}{0,256}:([^\s/]{1,512})|(${USER}{16,512}))(?=@)`,
  ].join('|'),
  'gi',
);

export const SECRET_NAME = new RegExp(`${ENDING}$`, 'i');
const SECRET_FLAG = new RegExp(String.raw`^--?[\w-]{0,40}${NAME}$`, 'i');
const FLAG_VALUE = new RegExp(`^${NO_OPTION}`);
/** A whole word such as `--token=a b` or `TOKEN=a b`, whose value may hold anything. */
export const SECRET_WORD = new RegExp(String.raw`^[\w.-]{0,60}${NAME}=(.+)`, 'is');
/** A flag that says that the secret comes on stdin. */
export const SECRET_ON_STDIN = /--(?!no-)[\w-]{0,40}(?:(?:password|token|secret)-stdin|with-token)(?![\w-])/i;
/** Text that ends in the part of a URL where credentials stand. */
export const OPEN_URL = /(?<=:\/\/)[^\s/]{1,800}$/;

export function findByPattern(text: string): Range[] {
  if (!/[=:]|--/.test(text)) return [];
  return Array.from(text.matchAll(IN_TEXT), (match): Range => {
    const end = match.index + match[0].length;
    return [end - match.findLast((group) => group !== undefined)!.length, end];
  });
}

export function followsSecretFlag(words: readonly unknown[], index: number): boolean {
  const flag = words[index - 1];
  const word = words[index];
  return typeof flag === 'string' && typeof word === 'string' && SECRET_FLAG.test(flag) && FLAG_VALUE.test(word);
}
