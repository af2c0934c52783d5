import { lookupOptions } from '../../../middleware/requirements/requirements.js';
import { checkNamedLists } from '../../../middleware/tasks/prepare-list.js';
import type { Mapping } from '../../../reducers/mapper/mapping.js';
import { mergeOptions, type RunOptions } from '../../../reducers/options/run-options.js';
import { messageOf } from '../../../common/errors.js';
import { loadLayers, mergeLayers, type Layer } from '../../config/load-config.js';
import { createEngine } from '../../engine/engine.js';
import { paintFor } from '../../renderers/terminal.js';
import { oneLine } from '../../renderers/text.js';
import type { ConfigFlag } from '../flags.js';
import { print, type JsonFlag } from '../print.js';
import { faultsIn, previewList } from '../tasks/dry-run.js';

interface Finding {
  ok: boolean;
  message: string;
}

export async function check(flags: ConfigFlag & JsonFlag): Promise<void> {
  const findings = await loadLayers({ file: flags.config }).then(examine, (thrown) => [failed(thrown)]);
  const ok = findings.every((finding) => finding.ok);
  const paint = paintFor(process.stdout);
  const lines = findings.map(
    ({ ok, message }) => `${ok ? paint('green', '✓') : paint('red', '✗')} ${oneLine(message)}`,
  );
  print(flags, { ok, findings }, lines);
  if (!ok) process.exitCode = 1;
}

async function examine(layers: Layer[]): Promise<Finding[]> {
  const config = mergeLayers(layers);
  const files = layers.flatMap(({ file }) => (file ? [{ ok: true, message: `${file} is valid` }] : []));
  // A task's command is otherwise read only when its turn comes.
  const lists = [...checkNamedLists(config.tasks, 'live')].flatMap(([name, list]) =>
    faultsIn(previewList(list, config)).map((fault) => failed(`tasks.${name}: ${fault}`)),
  );
  const required = new Map(
    requirementsOf(config.mappings, config.defaults).map((each) => [JSON.stringify(each), each]),
  );
  const programs = await Promise.all(
    [...required.values()].map(([requirement, options]) => checkProgram(requirement, options)),
  );
  return [...(files.length > 0 ? files : [{ ok: true, message: 'There is no config file' }]), ...lists, ...programs];
}

/** Lists each requirement, with those options of its mapping that decide where programs are found. */
function requirementsOf(mappings: readonly Mapping[], inherited: RunOptions): [string, RunOptions][] {
  return mappings.flatMap(({ requires = [], run, mappings: children = [] }) => {
    const options = lookupOptions(mergeOptions(inherited, run));
    return [
      ...[requires].flat().map((each): [string, RunOptions] => [each, options]),
      ...requirementsOf(children, options),
    ];
  });
}

function checkProgram(requirement: string, defaults: RunOptions): Promise<Finding> {
  return createEngine({ defaults })
    .require(requirement)
    .then(
      ({ rawVersion }) => ({ ok: true, message: `${requirement}: found${rawVersion ? ` ${rawVersion}` : ''}` }),
      failed,
    );
}

function failed(thrown: unknown): Finding {
  return { ok: false, message: messageOf(thrown) };
}
