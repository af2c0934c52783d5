export function formatCount(count: number): string {
  return String(count).replace(/\B(?=(\d{3})+$)/g, ',');
}

/** The line that stands where output is missing. */
export function describeGap(characters: number): string {
  return `… ${formatCount(characters)} characters of output are left out here`;
}
