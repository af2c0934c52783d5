import { excerpt } from '../../../common/errors.js';
import { parse } from '../../../common/shell/parse.js';
import { textOf, withInner } from '../../../common/shell/token.js';

/** Also finds `%npm_…%` for cmd.exe, and `process.env.npm_…` in inline code. */
const NPM_VARIABLE = /(?:\$\{?|%|env\.)(npm_\w+|INIT_CWD)\b/;

/** Why a script works only when npm runs it, if that is so. The reason continues "it …". */
export function findObstacle(name: string, source: string): string | undefined {
  const variable = NPM_VARIABLE.exec(source)?.[1];
  if (variable) return `reads ${excerpt(variable)}, which only npm sets.`;
  if (source.includes('%args%')) return 'has the text %args%, which a list would replace.';
  const words = withInner(parse(source, 'sh').tokens).map(textOf);
  if (words[0] === 'wireit') return 'runs wireit, which must be started by npm.';
  const isOwnList = (word: string, at: number): boolean =>
    word === 'cmdux' && (words[at + 1] === name || (words[at + 1] === 'tasks' && words.includes(name, at + 2)));
  return words.some(isOwnList) ? 'runs the list of its own name already.' : undefined;
}
