import { messageOf } from '../../../common/errors.js';
import { lookupOptions } from '../../../middleware/requirements/requirements.js';
import { checkNamedLists } from '../../../middleware/tasks/prepare-list.js';
import type { Mapping } from '../../../reducers/mapper/mapping.js';
import { mergeOptions, type RunOptions } from '../../../reducers/options/run-options.js';
import { DEFAULT_RUNNER, defaultsFor } from '../../../reducers/runs/placement.js';
import type { Settings } from '../../../reducers/state/state.js';
import { loadLayers, mergeLayers, type Layer } from '../../config/load-config.js';
import type { Config } from '../../config/read-config.js';
import { createEngine } from '../../engine/engine.js';
import { paintFor } from '../../renderers/terminal.js';
import { oneLine } from '../../renderers/text.js';
import type { ConfigFlag } from '../flags.js';
import { stateOfConfig } from '../plan.js';
import { print, type JsonFlag } from '../print.js';
import { faultsIn, previewList } from '../tasks/dry-run.js';
import { commandsOfLists, commandsOfMappings, type ConfigCommand } from './commands-in-config.js';
import { findMissingPrograms } from './programs.js';
import { findUnexpanded } from './unexpanded.js';

export interface Finding {
  ok: boolean;
  /** It may be meant, so it does not fail the check. */
  warning?: true;
  message: string;
}

export async function check(flags: ConfigFlag & JsonFlag): Promise<void> {
  const findings = await loadLayers({ file: flags.config }).then(examine, (thrown) => [failed(thrown)]);
  const ok = findings.every((finding) => finding.ok);
  const paint = paintFor(process.stdout);
  const markOf = ({ ok, warning }: Finding): string =>
    warning ? paint('yellow', '!') : ok ? paint('green', '✓') : paint('red', '✗');
  const lines = findings.map((finding) => `${markOf(finding)} ${oneLine(finding.message)}`);
  print(flags, { ok, findings }, lines);
  if (!ok) process.exitCode = 1;
}

async function examine(layers: Layer[]): Promise<Finding[]> {
  const config = mergeLayers(layers);
  const files = layers.flatMap(({ file }) => (file ? [{ ok: true, message: `${file} is valid` }] : []));
  // A task's command is otherwise read only when its turn comes.
  const named = checkNamedLists(config.tasks, 'live');
  const state = stateOfConfig(config);
  const lists = [...named].flatMap(([name, list]) =>
    faultsIn(previewList(list, named, state)).map((fault) => failed(`tasks.${name}: ${fault}`)),
  );
  const required = new Map(requirementsOf(config.mappings, {}).map((each) => [JSON.stringify(each), each]));
  const programs = await Promise.all(
    [...required.values()].map(([requirement, options]) => checkProgram(requirement, options, config, state.settings)),
  );
  const commands = [...commandsOfMappings(state), ...commandsOfLists(state, named)];
  const reported = new Set(
    [...required.values()].flatMap(([each], at) => (programs[at]!.ok ? [] : each.split(/[\s<>=^~]/, 1))),
  );
  return [
    ...(files.length > 0 ? files : [{ ok: true, message: 'There is no config file' }]),
    ...lists,
    ...warnOfUnexpanded(commands),
    ...programs,
    ...findMissingPrograms(commands, reported),
  ];
}

function warnOfUnexpanded(commands: ConfigCommand[]): Finding[] {
  const messages = commands.flatMap(({ owner, plainLines, shellSetting }) =>
    plainLines
      .flatMap(findUnexpanded)
      .map((text) => `${owner}: ${text} Set ${shellSetting}, or put it in single quotes.`),
  );
  return [...new Set(messages)].map((message) => ({ ok: true, warning: true, message }));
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

async function checkProgram(
  requirement: string,
  own: RunOptions,
  config: Config,
  settings: Settings,
): Promise<Finding> {
  try {
    const inherited = defaultsFor(settings, config.defaults, own.on ?? DEFAULT_RUNNER);
    const engine = createEngine({ defaults: lookupOptions(mergeOptions(inherited, own)), runners: config.runners });
    const { rawVersion } = await engine.require(requirement).finally(() => engine.close());
    const found = [requirement + ': found', rawVersion, own.on && `on ${own.on}`];
    return { ok: true, message: found.filter(Boolean).join(' ') };
  } catch (thrown) {
    return failed(thrown);
  }
}

function failed(thrown: unknown): Finding {
  return { ok: false, message: messageOf(thrown) };
}
