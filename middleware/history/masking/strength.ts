/** One word such as `postgres` or `Production`, or a small number or a version. */
const ORDINARY = /^(?:[A-Z]?[a-z]{1,11}|[A-Z]{1,11}|v?\d{1,3}(?:\.\d{1,3}){1,3})$/;
/** An option, a URL with no credentials, or a file or host name. */
const TARGET = /^--?[a-z][a-z-]*(?:=|$)|^[a-z+]{2,16}:\/\/[^@]*$|^[\w.-]+\.[a-z]{2,4}$/;
const PATH = /^(?:~|\.{1,2}|[A-Za-z]:)?[\\/]|\.\.[\\/]|^[a-z_.-][\w.-]*(?:[\\/][a-z_.-]*\d*)+$/;
/** Such as an AWS secret key, which may begin with a slash. */
const RANDOM_BASE64 = /^(?=.*\d)(?=(?:[^A-Z]*[A-Z]){8})[A-Za-z\d+/]{32,}={0,2}$/;
const MAX_TARGET_LENGTH = 4096;

/** A weak value, such as `true` or `test`, is masked where it stands and is not looked for elsewhere. */
export function couldBeSecret(value: string): boolean {
  if (value.length < 8) return value.length >= 6 && /\d/.test(value) && /[a-z]/i.test(value) && !ORDINARY.test(value);
  return !ORDINARY.test(value);
}

/** Whether a value reads as something that a command acts on, which an approver has to see. */
export function looksLikeTarget(value: string): boolean {
  const start = value.slice(0, MAX_TARGET_LENGTH);
  return TARGET.test(start) || (PATH.test(start) && !RANDOM_BASE64.test(start));
}

/** `$TOKEN`, `${{ secrets.X }}` or a mapping's `%1%`: it says where a secret comes from, and is none itself. */
export function isReference(value: string): boolean {
  return /^["']?(?:\$(?:[A-Z_][A-Z_]*\d?|\d|env:\w+)["']?$|\$[({]|%(?:\d+|args|argument|[A-Z_]+)%["']?$)/.test(value);
}
