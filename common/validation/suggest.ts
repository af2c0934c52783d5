const MAX_NAME_LENGTH = 64;

/** ` Did you mean "status"?`, ready to append to a message, or `''` when nothing is close. */
export function suggest(typed: string, names: Iterable<string>): string {
  if (typed.length > MAX_NAME_LENGTH) return '';
  let nearest: string | undefined;
  let least = Math.floor(typed.length / 4) + 2;
  for (const name of names) {
    if (Math.abs(name.length - typed.length) >= least) continue;
    const distance = editDistance(typed.toLowerCase(), name.toLowerCase());
    // Replacing every letter is no resemblance.
    if (distance < least && distance < Math.max(typed.length, name.length)) {
      nearest = name;
      least = distance;
    }
  }
  return nearest === undefined ? '' : ` Did you mean "${nearest}"?`;
}

/** Insertions, deletions, replacements and swaps of neighbours each count one. */
export function editDistance(from: string, to: string): number {
  let earlier: number[] = [];
  let previous = Array.from({ length: to.length + 1 }, (_, column) => column);
  for (let row = 1; row <= from.length; row++) {
    const current = [row];
    for (let column = 1; column <= to.length; column++) {
      const swapped = row > 1 && from[row - 1] === to[column - 2] && from[row - 2] === to[column - 1];
      current[column] = Math.min(
        previous[column]! + 1,
        current[column - 1]! + 1,
        previous[column - 1]! + Number(from[row - 1] !== to[column - 1]),
        swapped ? earlier[column - 2]! + 1 : Infinity,
      );
    }
    earlier = previous;
    previous = current;
  }
  return previous[to.length]!;
}
