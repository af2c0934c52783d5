import truncate from 'cli-truncate';

/** Shortens a line to a width on the terminal. cli-truncate goes one over when it meets the middle of a wide character. */
export function cut(line: string, columns: number): string {
  const short = truncate(line, columns);
  return short === line || fits(short, columns) ? short : truncate(line, columns - 1);
}

export function fits(line: string, columns: number): boolean {
  // Not with the usual mark: a line that ends in one could be cut and come back the same.
  return truncate(line, columns, { truncationCharacter: '\0' }) === line;
}
