import { excerpt } from '../../../common/errors.js';
import { parse } from '../../../common/shell/parse.js';
import { bareTextOf, type Token } from '../../../common/shell/token.js';

const GLOB = /[*?]|\[[^[\]]*\]|\{[^{}]*,[^{}]*\}/;
/** A shell would try to match these too, but no file has such a name, and it would pass them on as they are. */
const NO_PATH = /^-|^[\w.-]*=|:\/\//;

/** Describes each word that a shell would expand, in a command line that no shell will read. */
export function findUnexpanded(line: string): string[] {
  return parse(line, 'sh').tokens.flatMap((token) => {
    const what = expansionIn(token);
    return what ? [`${excerpt(token.raw)} is passed as it is, since only a shell expands ${what}.`] : [];
  });
}

function expansionIn(token: Token): string | undefined {
  const bare = bareTextOf(token);
  // `$1` and `$&` are more likely meant for sed or awk.
  const variable = token.variables.find((name) => /^[A-Za-z_]/.test(name));
  if (variable) return `$${excerpt(variable)}`;
  if ((token.role === 'assignment' ? /[=:]~/ : /^~[\w-]*(\/|$)/).test(bare)) return '~';
  return GLOB.test(bare) && !NO_PATH.test(bare) ? 'a glob' : undefined;
}
