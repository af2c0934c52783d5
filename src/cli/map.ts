import { CmduxError } from '../../common/errors.js';
import { previewOf } from '../../reducers/mapper/preview.js';
import { formatStages, quoteWord } from '../../reducers/mapper/quote.js';
import { explainCommand, type ExplainedStage } from '../../reducers/mapper/resolve.js';
import { loadConfig } from '../config/load-config.js';
import { spelledOut } from '../renderers/text.js';
import type { ConfigFlag } from './flags.js';
import { stateOfConfig } from './plan.js';
import { columns, print, type JsonFlag } from './print.js';
import { commandOf } from './words.js';

export interface MapFlags extends ConfigFlag, JsonFlag {
  explain?: boolean;
}

export async function map(words: string[], flags: MapFlags): Promise<void> {
  const config = await loadConfig({ file: flags.config });
  const resolved = explainCommand(config.mappings, commandOf(words));
  if (!resolved.ok) throw new CmduxError(resolved.error);
  const command = formatStages(resolved.stages);
  const stages = resolved.stages.map(({ path, typed, typedEnv, origins, ...stage }) =>
    flags.explain ? { ...stage, origins } : stage,
  );
  const preview = previewOf(stateOfConfig(config), commandOf(words));
  const policy = preview.ok ? preview.policy : undefined;
  const decision = policy ? ['', spelledOut(`  policy: ${policy.decision}. ${policy.reason}`)] : [];
  const on = preview.ok ? preview.on : undefined;
  print(flags, { command, stages, policy, on }, [
    command,
    ...(flags.explain ? [...resolved.stages.flatMap(explain), ...(on ? [`  runs on: ${on}`] : []), ...decision] : []),
  ]);
}

function explain({ argv, origins, run, requires }: ExplainedStage): string[] {
  const rows = origins.map(({ rule, alias }, index) => [
    quoteWord(argv[index]!),
    alias && rule !== 'typed' ? `${rule} of ${alias}` : rule,
  ]);
  const notes = [run && `options: ${JSON.stringify(run)}`, requires && `requires: ${requires.join(', ')}`];
  const lines = [
    ...columns(rows.map((row) => row.map(spelledOut))),
    ...notes.flatMap((note) => (note ? [spelledOut(note)] : [])),
  ];
  return ['', ...lines.map((line) => `  ${line}`)];
}
