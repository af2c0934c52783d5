import type { TaskList } from '../../../middleware/tasks/definition.js';
import { CmduxError, excerpt } from '../../../common/errors.js';
import { leftOut } from '../imported.js';
import { ListBuilder } from './list-builder.js';

export interface ImportedScripts {
  lists: Map<string, TaskList | string>;
  notes: { script: string; message: string }[];
}

const LIFECYCLE =
  /^((pre|post)?(install|publish|version)|(pre|post)?prepare|prepublishOnly|(pre|post)pack|dependencies)$/;

/**
 * Turns the `scripts` of a package.json into task lists, and runs nothing. `cwd` is the package's directory as seen from
 * the config, if that is another.
 *
 * @example
 * importNpmScripts({ build: 'tsc', ci: 'npm run build' }).lists;
 * // Map { 'build' => 'tsc', 'ci' => [{ use: 'build' }] }
 */
export function importNpmScripts(entries: Record<string, unknown>, cwd?: string): ImportedScripts {
  const isScript = (entry: [string, unknown]): entry is [string, string] => typeof entry[1] === 'string';
  const builder = new ListBuilder(new Map(Object.entries(entries).filter(isScript)), cwd);
  const imported: ImportedScripts = { lists: new Map(), notes: [] };
  for (const [script, source] of Object.entries(entries)) {
    const say = (message: string): void => void imported.notes.push({ script, message });
    if (/^\s*(\/\/|#|$)/.test(script)) say(leftOut(script, 'is a comment.'));
    else if (typeof source !== 'string') say(leftOut(script, 'is not text.'));
    else {
      try {
        const { list, remarks } = builder.build(script);
        imported.lists.set(script, list);
        const kept = LIFECYCLE.test(script) ? ['npm also runs it by itself, so keep it in package.json.'] : [];
        for (const text of [...remarks, ...kept]) say(`"${excerpt(script)}" is imported, but ${text}`);
      } catch (thrown) {
        if (!(thrown instanceof CmduxError)) throw thrown;
        say(leftOut(script, thrown.message));
      }
    }
  }
  return imported;
}
