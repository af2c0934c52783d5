import { SUBSTITUTION, type LooseWord } from './loose-words.js';
import { isValueOfSecretFlag, NAME, SCHEME, SECRET_FIELD } from './names.js';
import { couldBeSecret, isReference, looksLikeTarget } from './strength.js';
import type { Role } from './word-roles.js';

const ASSIGNED = new RegExp(String.raw`^[\w.-]{0,60}${NAME}=`, 'i');
const HEADER = new RegExp(String.raw`^(?:--header=|-H)?(?:proxy-)?authorization:[ \t]*(?:${SCHEME} +)?`, 'i');
const IS_SCHEME = new RegExp(`^(?:${SCHEME}|apikey|key|bot|negotiate|ssws)$`, 'i');
const CURL_USER_FLAG = /^(?:-[a-zA-Z]{0,6}[uU]|--(?:proxy-)?user)$/;
const CURL_USER = /^(?:-[uU]|--(?:proxy-)?user=)[^:]*:/;
/** What a shell turns into something else, perhaps into more words, and what may follow a string in JSON. */
const VALUE_END = new RegExp(String.raw`${SUBSTITUTION}|\$\{|\$IFS|\$\[|\{(?=[^{}]{0,256},[^{}]{0,256}\})|[,}]`, 'g');

/** Where a secret begins in a word, if the word or those before it say that the rest of it is one. */
export function findValueStart(words: readonly LooseWord[], index: number, { isForCurl }: Role): number | undefined {
  const { text } = words[index]!;
  const previous = words[index - 1]?.text ?? '';
  if (isValueOfSecretFlag(previous, text) || followsField(words, index)) return 0;
  if (isForCurl && CURL_USER_FLAG.test(previous)) {
    // An API key is often sent as the user, with no password.
    const colon = text.indexOf(':');
    if (colon >= 0) return colon === text.length - 1 && couldBeSecret(text.slice(0, -1)) ? 0 : colon + 1;
  }
  return (ASSIGNED.exec(text) ?? HEADER.exec(text) ?? (isForCurl ? CURL_USER.exec(text) : null))?.[0].length;
}

/** A value ends where the shell would expand something, since the approver has to see what. */
export function findValueEnd({ text, spelling }: LooseWord, start: number): number {
  const value = text.slice(start);
  if (isReference(value) && !/^["']?\$[({]/.test(value)) return start;
  if (!spelling) return text.length;
  for (const { 0: found, index } of value.matchAll(VALUE_END)) {
    const quote = spelling.quotes[start + index];
    const endsJsonString = !quote && spelling.quotes[start + index - 1] === '"';
    const expands = found === SUBSTITUTION || !quote || (quote === '"' && found !== '{');
    if (found === ',' || found === '}' ? endsJsonString : expands) return start + index;
  }
  return text.length;
}

/** `password: x`, `password = x` or `Authorization: Bearer x`, as separate words. */
function followsField(words: readonly LooseWord[], index: number): boolean {
  const { text } = words[index]!;
  const previous = words[index - 1]?.text ?? '';
  const at = previous === '=' || IS_SCHEME.test(previous) ? index - 2 : index - 1;
  const name = words[at]?.text ?? '';
  if (previous !== '=' && !name.endsWith(':')) return false;
  if (!SECRET_FIELD.test(name.replace(/:$/, '')) || IS_SCHEME.test(text) || looksLikeTarget(text)) return false;
  return at === 0 || name.startsWith('{') || IS_SCHEME.test(previous) || couldBeSecret(text);
}
