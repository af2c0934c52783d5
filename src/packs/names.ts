import * as v from 'valibot';

/** A namespace becomes part of a file's name. It is in lower case, as in myclt and as some file systems see it. */
export const namespaceSchema = v.pipe(
  v.string(),
  v.trim(),
  v.toLowerCase(),
  v.normalize('NFC'),
  v.regex(
    /^[\p{L}\p{N}_@][\p{L}\p{M}\p{N}_@.-]{0,49}$/u,
    'must be 1 to 50 letters, digits, "_", "@", "." or "-", and not start with "." or "-"',
  ),
);

/** Words joined by `/`, such as `db/migrate`. */
export function isCommandName(name: string): boolean {
  return name.length <= 200 && name.split('/').every((part) => /^[^\s\p{Cc}]+$/u.test(part));
}
