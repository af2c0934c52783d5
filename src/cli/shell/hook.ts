import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { CONFIG_NAMES, userConfigFile } from '../../config/find.js';
import type { Layer } from '../../config/load-config.js';
import { configDirectory } from '../../home/home.js';
import { print } from '../print.js';
import { sourcesOf } from '../trust/digests.js';
import { noticeOf } from '../trust/notice.js';
import { checkProjectTrust, type ProjectTrust } from '../trust/project-trust.js';
import { trustListFile } from '../trust/trust-list.js';
import { isPlainName, loadQuietly } from './names.js';

/** Prints what the hook in scripts.ts reads. An older hook does not give `--trusted`. */
export async function answerHook({ trusted }: { trusted?: boolean }): Promise<void> {
  const trust = checkProjectTrust();
  const layers = await loadQuietly(trust);
  const notice = noticeOf(trust, layers);
  if (!trusted) return answerOlderHook(layers, notice);
  const watched = (await filesToWatch(trust)).filter((file) => !/[\r\n]/.test(file));
  print({}, undefined, [
    ...aliasLines(layers),
    ...parentLines(layers),
    ...watched.map((file) => `watch ${file}`),
    ...(notice ? [`notice cmdux: ${notice}`] : []),
  ]);
}

/** Its aliases call a plain `cmdux run`, which would read the project. So it gets none where trust is lacking. */
function answerOlderHook(layers: Layer[], notice: string | undefined): void {
  if (!notice) return print({}, undefined, aliasLines(layers));
  try {
    // That hook discards stderr.
    writeFileSync('/dev/tty', 'cmdux: Bare aliases are off in this project until you start a new shell.\n', {
      flag: 'r+',
    });
  } catch {
    // There is no terminal to tell.
  }
}

function aliasLines(layers: Layer[]): string[] {
  return layers.flatMap(({ from, config }) =>
    config.mappings.flatMap(({ alias }) => (canBeBare(alias) ? [`${from} ${alias}`] : [])),
  );
}

/** Only an alias with sub-commands has words to offer, so Tab after any other need not start Node. */
function parentLines(layers: Layer[]): string[] {
  const parents = layers
    .flatMap(({ config }) => config.mappings)
    .filter(({ alias, mappings = [] }) => mappings.length > 0 && canBeBare(alias));
  return [...new Set(parents.map(({ alias }) => `parent ${alias}`))];
}

function canBeBare(alias: string): boolean {
  return isPlainName(alias) && !/^-|\//.test(alias);
}

/** The files whose content decides the answer. Some may not exist yet. */
async function filesToWatch(trust: ProjectTrust): Promise<string[]> {
  return [
    trustListFile(),
    ...CONFIG_NAMES.map((name) => join(configDirectory(), name)),
    ...(await sourcesOf(userConfigFile()).catch(() => [])),
    ...('sources' in trust ? trust.sources : []),
  ];
}
