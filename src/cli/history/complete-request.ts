import { resolve } from 'node:path';
import { currentDirectory } from '../../../middleware/live/current-directory.js';
import type { PreparedList } from '../../../middleware/tasks/prepare-list.js';
import type { ConfigFlag } from '../flags.js';

type Revise = (prepared: PreparedList) => PreparedList;

export interface RequestFlags extends ConfigFlag {
  /** What `cmdux rerun` changes in the list, once it is planned. */
  revise?: Revise;
}

/** Adds what `cmdux rerun` needs to find a list's config again. Call it before any change of directory. */
export function completeRequest({ config, revise = (prepared) => prepared }: RequestFlags): Revise {
  const cwd = currentDirectory();
  const place = { cwd, ...(config !== undefined && { config: resolve(cwd, config) }) };
  return (prepared) => revise({ ...prepared, request: prepared.request && { ...prepared.request, ...place } });
}
