import { join } from 'node:path';
import * as v from 'valibot';
import { isRecord } from '../../../common/validation/check.js';
import { nameSchema } from '../../../reducers/options/run-options.js';
import { stateDirectory } from '../../home/home.js';
import { changeSaved, readSaved, type Format } from '../../packs/saved/saved-file.js';

const projectSchema = v.object({
  /** The config file, in its real directory. */
  file: nameSchema,
  /** The digest of that file, of each one that it imports and of its env files, by path. */
  digests: v.pipe(
    v.record(v.string(), v.string()),
    v.check((digests) => Object.keys(digests).length > 0, 'must name a file'),
  ),
  /** What the file gave when it was trusted. It is checked when it is used, so that a fault stays in one project. */
  config: v.custom<Record<string, unknown>>(isRecord, 'must be an object'),
});

export type TrustedProject = v.InferOutput<typeof projectSchema>;

const FORMAT: Format<TrustedProject[]> = {
  name: 'cmdux-trust',
  version: 1,
  schema: v.array(projectSchema),
  empty: () => [],
};

export function trustListFile(): string {
  return join(stateDirectory(), 'trust.json');
}

export function readTrustList(): TrustedProject[] {
  return readSaved(trustListFile(), FORMAT);
}

export function changeTrustList(change: (projects: TrustedProject[]) => TrustedProject[]): void {
  changeSaved(trustListFile(), FORMAT, change);
}
