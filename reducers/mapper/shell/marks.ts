/**
 * Stands in shell source for positional parameter `n`, or as `-n` for an argument that was not typed, until its
 * quoting is known. Neither mappings nor commands may contain a NUL, so a mark cannot be forged.
 */
export function mark(position: number | string): string {
  return `\0${position}\0`;
}
