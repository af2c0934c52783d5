import { existsSync } from 'node:fs';
import { dirname, resolve, sep } from 'node:path';
import { badInput } from '../../../common/errors.js';
import { isRunner } from '../../../middleware/runner/runner-schema.js';
import { anchorConfig } from '../../config/anchor.js';
import { configFileIn, isFile } from '../../config/find.js';
import { readConfig, type Config } from '../../config/read-config.js';
import { CONFIG_VERSION } from '../../config/schema.js';
import { spelledOut } from '../../renderers/text.js';
import { catalogue } from '../config/catalogue.js';
import { columns, print, type JsonFlag } from '../print.js';
import { digestsOf, digestsOfEnvFiles, findChanged } from './digests.js';
import { findProject, realDirectory } from './project-trust.js';
import { changeTrustList, readTrustList, type TrustedProject } from './trust-list.js';

export interface TrustFlags extends JsonFlag {
  revoke?: boolean;
  list?: boolean;
}

export async function trust(path: string | undefined, flags: TrustFlags): Promise<void> {
  if (flags.list && path !== undefined) throw badInput('--list takes no directory.');
  if (flags.json && !flags.list) throw badInput('--json goes with --list.');
  if (flags.list) return listTrusted(flags);
  const given = resolve(path ?? '.');
  // `--list` prints files, so their paths are taken too.
  const isConfigFile = isFile(given) || readTrustList().some(({ file }) => file === given);
  const directory = realDirectory(isConfigFile ? dirname(given) : given);
  return flags.revoke ? revokeTrust(directory) : grantTrust(directory);
}

async function grantTrust(directory: string): Promise<void> {
  if (!existsSync(directory)) throw badInput(`${spelledOut(directory)} does not exist.`);
  const file = findProject(directory);
  if (!file) throw badInput(`No project config is in ${spelledOut(directory)} or above it. Your own needs no trust.`);
  const digests = await digestsOf(file);
  const config = await readConfig(file);
  if (findChanged(file, digests)) throw badInput(`${spelledOut(file)} changed while it was being read. Try again.`);
  const ofEnvFiles = digestsOfEnvFiles(anchorConfig(config, dirname(file)));
  const project = { file, digests: { ...ofEnvFiles, ...digests }, config: copyToStore(file, config) };
  changeTrustList((projects) => [...projects.filter((each) => dirname(each.file) !== dirname(file)), project]);
  print({}, undefined, [`Trusted ${spelledOut(file)}.`]);
}

/** Tasks may hold functions, and no bare alias runs one. Their names and descriptions are kept for completion. */
function copyToStore(file: string, config: Config): TrustedProject['config'] {
  const lists = catalogue([{ from: 'project', file, config }]).filter(({ kind }) => kind === 'tasks');
  const tasks = Object.fromEntries(lists.map(({ name, description }) => [name, { description, tasks: [] }]));
  // A runner that a code config has made cannot be stored.
  const runners = Object.entries(config.runners ?? {}).filter(([, given]) => !isRunner(given));
  return { version: CONFIG_VERSION, ...config, tasks, ...(config.runners && { runners: Object.fromEntries(runners) }) };
}

/** Takes the nearest trusted directory, so that it works when the config is broken or gone. */
function revokeTrust(directory: string): void {
  const [nearest] = readTrustList()
    .filter(({ file }) => (directory + sep).startsWith(dirname(file).replace(/[\\/]?$/, sep)))
    .sort((a, b) => dirname(b.file).length - dirname(a.file).length);
  if (!nearest) return print({}, undefined, [`Nothing is trusted in ${spelledOut(directory)} or above it.`]);
  changeTrustList((projects) => projects.filter(({ file }) => file !== nearest.file));
  print({}, undefined, [`${spelledOut(nearest.file)} is no longer trusted.`]);
}

function listTrusted(flags: JsonFlag): void {
  const projects = readTrustList().map((project) => ({ file: project.file, status: statusOf(project) }));
  const lines = columns(projects.map(({ file, status }) => [status, spelledOut(file)]));
  print(flags, projects, lines.length > 0 ? lines : ['No project is trusted.']);
}

function statusOf({ file, digests }: TrustedProject): 'trusted' | 'changed' | 'missing' {
  const current = configFileIn(dirname(file));
  if (!current) return 'missing';
  return current === file && !findChanged(file, digests) ? 'trusted' : 'changed';
}
