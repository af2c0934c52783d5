import { existsSync, realpathSync } from 'node:fs';
import { basename, dirname, join } from 'node:path';
import { messageOf } from '../../../common/errors.js';
import { parseOrThrow } from '../../../common/validation/check.js';
import { anchorConfig } from '../../config/anchor.js';
import { projectConfigFile, userConfigFile } from '../../config/find.js';
import { loadLayers, type Layer } from '../../config/load-config.js';
import type { Config } from '../../config/read-config.js';
import { configSchema } from '../../config/schema.js';
import { findChanged } from './digests.js';
import { readTrustList, trustListFile, type TrustedProject } from './trust-list.js';

/** How far the project of the current directory is trusted. `sources` are the files that decide it. */
export type ProjectTrust =
  | { status: 'none' }
  | { status: 'unknown'; cause: string }
  | { status: 'untrusted'; file: string }
  | { status: 'changed'; file: string; sources: string[] }
  | { status: 'trusted'; layer: Layer; sources: string[] };

/** Never throws, because no fault in a project may cost the user their own aliases. */
export function checkProjectTrust(): ProjectTrust {
  try {
    const file = findProject('.');
    if (!file) return { status: 'none' };
    const project = readTrustList().find((each) => dirname(each.file) === dirname(file));
    if (!project) return { status: 'untrusted', file };
    const sources = Object.keys(project.digests);
    const changed = project.file === file ? findChanged(file, project.digests) : file;
    return changed
      ? { status: 'changed', file: changed, sources }
      : { status: 'trusted', layer: layerOf(project), sources };
  } catch (thrown) {
    return { status: 'unknown', cause: messageOf(thrown) };
  }
}

/** Packs, the user's own config, and the project if it is trusted. */
export async function loadTrustedLayers(trust: ProjectTrust): Promise<Layer[]> {
  const own = await loadOwnLayers();
  return trust.status === 'trusted' ? [...own, trust.layer] : own;
}

export function loadOwnLayers({ packs = true } = {}): Promise<Layer[]> {
  return loadLayers({ packs }, () => undefined);
}

/** The nearest config file that is not the user's own. */
export function findProject(from: string): string | undefined {
  const found = projectConfigFile(from);
  const file = found && inRealDirectory(found);
  return file === inRealDirectory(userConfigFile()) ? undefined : file;
}

export function realDirectory(directory: string): string {
  return existsSync(directory) ? realpathSync.native(directory) : directory;
}

/** A link to a trusted file is not followed, since its relative paths would mean the files beside the link. */
function inRealDirectory(file: string): string {
  return join(realDirectory(dirname(file)), basename(file));
}

/** The stored copy is used and the file is not read again, so a change after the check has no effect. */
function layerOf({ file, config }: TrustedProject): Layer {
  const stored = parseOrThrow(configSchema, config, `${trustListFile()}: config`) as Partial<Config>;
  const whole = { mappings: [], tasks: {}, defaults: {}, ...stored };
  return { from: 'project', file, config: anchorConfig(whole, dirname(file)) };
}
