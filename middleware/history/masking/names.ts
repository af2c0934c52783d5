const TELLTALES = 'token|secret|passw(?:or)?d|passphrase|credentials?|apikey';
/** A name is judged by its end, so that `--password-stdin`, `TOKEN_FILE` and `--author` are not secrets. */
const ENDING = String.raw`(?:${TELLTALES}|\w[-_](?:key|pass|pwd|auth|pat)|secret_key_base)`;
/** Words that make an option ending in `-key` a secret. Most such options only name a field, as `--sort-key` does. */
const SECRET_KEY_KINDS =
  'api|access|secret|private|licen[cs]e|auth|app|account|client|master|admin|deploy|session|signing|encryption|ssh';
/** Goes after an `ENDING`. It rules out options like `--sort-key` and switches like `--no-password`. */
const NOT_HARMLESS = String.raw`(?<!(?<![\w-])(?:--?no-[\w-]{1,40}|(?:-[\w-]{1,40}-|--[\w-]{1,40}_)(?<!(?:${SECRET_KEY_KINDS})[-_])key))`;

/** The end of a variable's or an option's name. */
export const NAME = ENDING + NOT_HARMLESS;
/** The end of a name in JSON, YAML, INI or a header, where `primary_key` and `sortKey` are common. */
export const FIELD = `(?:${TELLTALES}|(?:${SECRET_KEY_KINDS})[-_]?key|[-_](?:pass|pwd|auth|pat)|secret_key_base)`;
export const SCHEME = '(?:bearer|basic|token)';
/** A value may begin with one dash, or with the five of a PEM key. Exactly two dashes begin the next option. */
export const NO_OPTION = '(?!--(?!-))';

export const SECRET_NAME = new RegExp(`${ENDING}$`, 'i');
export const SECRET_FIELD = new RegExp(`(?:${FIELD}|authorization)$`, 'i');
/** A flag that says that the secret comes on stdin. */
export const SECRET_ON_STDIN = /--(?!no-)[\w-]{0,40}(?:(?:password|token|secret)-stdin|with-token)(?![\w-])/i;

const SECRET_FLAG = new RegExp(String.raw`^--?[\w-]{0,40}${NAME}$`, 'i');
const FLAG_VALUE = new RegExp(`^${NO_OPTION}`);

export function isValueOfSecretFlag(flag: unknown, word: unknown): boolean {
  return typeof flag === 'string' && typeof word === 'string' && SECRET_FLAG.test(flag) && FLAG_VALUE.test(word);
}
