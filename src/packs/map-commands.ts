import { existsSync } from 'node:fs';
import { resolve } from 'node:path';
import { besideThisModule } from '../../middleware/runner/helper/package-files.js';
import type { Mapping } from '../../reducers/mapper/mapping.js';
import { quoteWords } from '../../reducers/mapper/quote.js';
import type { RunOptions } from '../../reducers/options/run-options.js';
import { messageOf } from '../../common/errors.js';
import { readMap } from './map-file.js';
import { folderOf, readPacks, type LinkedPack } from './saved/pack-list.js';

const PACK_HOST = 'pack-host.js';

export function mapCommands(home: string, givenHost: string | undefined): Mapping[] {
  const host = givenHost === undefined ? besideThisModule(PACK_HOST) : resolve(givenHost);
  const run: RunOptions = {
    node: true,
    ipc: false,
    ...(!(host && existsSync(host)) && missingHostOptions(host ?? PACK_HOST)),
  };
  return readPacks(home).flatMap((pack) =>
    [...describeCommands(home, pack)].map(([name, description]) => {
      const alias = `${pack.namespace}/${name}`;
      return { alias, command: quoteWords([host ?? PACK_HOST, home, alias]), description, splitFlags: false, run };
    }),
  );
}

/** A broken pack keeps the commands that it was linked with, so that running one can say what is wrong. */
export function describeCommands(home: string, pack: LinkedPack): Map<string, string> {
  try {
    const { commands } = readMap(folderOf(home, pack));
    for (const name of pack.unlisted) if (!commands.has(name)) commands.set(name, '');
    return commands;
  } catch (thrown) {
    return new Map([...pack.listed, ...pack.unlisted].map((name) => [name, `Broken: ${messageOf(thrown)}`]));
  }
}

/** Options that make Node print our own message about a missing `pack-host`, in place of "Cannot find module". */
function missingHostOptions(host: string): RunOptions {
  const message =
    `${host} is missing. If the app is bundled, make "cmdux/pack-host" an entry point of its own ` +
    'and pass the path of its output: loadConfig({ packHost }).';
  return { nodeOptions: ['--eval', `console.error(${JSON.stringify(message)}); process.exitCode = 127`, '--'] };
}
