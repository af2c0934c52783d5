import truncate from 'cli-truncate';

/** Shortens a line to a width on the terminal. cli-truncate goes one over when it meets the middle of a wide character. */
export function cut(line: string, columns: number): string {
  const short = truncate(line, columns);
  return short === line || fits(short, columns) ? short : truncate(line, columns - 1);
}

export function fits(line: string, columns: number): boolean {
  // The default ellipsis is not used, because a line that ends in one could be truncated and still compare equal.
  return truncate(line, columns, { truncationCharacter: '\0' }) === line;
}
