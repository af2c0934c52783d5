const MAX_NAMES = 3;

/** Joins names for a sentence, and counts those that would make it long: `a, b, c and 35 more`. */
export function nameSome(names: readonly string[]): string {
  const shown = names.length > MAX_NAMES ? [...names.slice(0, MAX_NAMES), `${names.length - MAX_NAMES} more`] : names;
  return shown.length > 1 ? `${shown.slice(0, -1).join(', ')} and ${shown.at(-1)}` : shown.join('');
}
