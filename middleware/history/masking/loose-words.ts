const TOKEN = /(?:"(?:[^"\\]+|\\[^]?){0,4096}"?|'[^']*'?|\\[^]?|[^\s'"\\|&;<>()`]+){1,4096}|[|&;<>()`\n]/g;
const OPERATOR = /^[|&;<>()`\n]/;
const QUOTING = /"((?:[^"\\]+|\\[^]?){0,4096})"?|'([^']*)'?|\\([\s'"\\|&;<>()$`*?])/g;

export interface LooseWord {
  /** With its quotes and backslashes. */
  spelling: string;
  text: string;
}

/** The words of each command in a line. Unlike the mapper it refuses nothing: shell source and half-typed lines hold secrets too. */
export function splitLoosely(line: string): LooseWord[][] {
  const commands: LooseWord[][] = [[]];
  for (const [spelling] of line.matchAll(TOKEN)) {
    if (OPERATOR.test(spelling)) commands.push([]);
    else if (spelling !== '\\\n') commands.at(-1)!.push({ spelling, text: unquote(spelling) });
  }
  return commands.filter((words) => words.length > 0);
}

function unquote(spelling: string): string {
  return spelling.replace(
    QUOTING,
    (_, double?: string, single?: string, escaped?: string) =>
      double?.replace(/\\(["\\$`])/g, '$1') ?? single ?? escaped!,
  );
}
