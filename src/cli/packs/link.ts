import { parseOrThrow } from '../../../common/validation/check.js';
import { badInput } from '../../../common/errors.js';
import { describeCommands } from '../../packs/map-commands.js';
import { namespaceSchema } from '../../packs/names.js';
import { packsHome } from '../../packs/places.js';
import { columns, print } from '../print.js';
import { install } from './install.js';
import { isSameOrigin, readOrigin } from './origin.js';

export interface LinkFlags {
  path?: string;
  as?: string;
}

export async function link(source: string, { path, as }: LinkFlags): Promise<void> {
  const home = packsHome();
  const name = as === undefined ? undefined : parseOrThrow(namespaceSchema, as, '--as');
  const origin = readOrigin(source, path);
  const pack = await install(home, origin, name, (linked, { namespace }) => {
    const other = linked.find((each) => each.namespace === namespace);
    if (other && !isSameOrigin(other, origin)) {
      const advice = `Choose another name with --as, or run \`cmdux unlink ${namespace}\`.`;
      throw badInput(`"${namespace}" is already linked to ${other.source}. ${advice}`);
    }
    return other;
  });
  const rows = [...describeCommands(home, pack)].map(([command, text]) => [`  ${pack.namespace}/${command}`, text]);
  print({}, pack, [`Linked ${pack.namespace} from ${pack.source}`, ...columns(rows)]);
}
