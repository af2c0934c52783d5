/**
 * Stands in shell source for positional parameter `n`, or as `-n` for an argument that was not typed, until its
 * quoting is known. Neither mappings nor commands may contain a NUL, so a mark cannot be forged.
 */
export function mark(position: number | string): string {
  return `\0${position}\0`;
}

/** Source whose marks have been replaced, or why they cannot be. */
export interface Placed {
  source: string;
  /** Variables that the source refers to. */
  env?: Record<string, string>;
  /** Where the first mark stands that is not safe. */
  hazard?: string | undefined;
  /** What the first typed word holds that this shell cannot pass on. */
  unsafe?: string;
  /** The first argument that was not typed and is part of a longer word. */
  missing?: string;
}
