import { formatTyped } from '../../../reducers/mapper/quote.js';
import type { ListPreview } from '../../live/list-preview.js';
import { secretsOfRun } from './find-secrets.js';
import type { Secrets } from './secrets.js';

const linesByArgs = new WeakMap<readonly string[], string[]>();

/** Learns the secrets of a list's commands, with those of their aliases, variables and env files. */
export function learnFromList(secrets: Secrets, { args, commands, shared }: ListPreview): void {
  const layers = commands.flatMap(({ options, stages }) => [options, ...stages.map(({ run }) => run)]);
  secrets.learnFromEnvFiles([...shared, ...layers]);
  secrets.learn(commands.flatMap(secretsOfRun));
  if (!args?.length) return;
  const lines = commands.map(({ typed }) => formatTyped(typed));
  linesByArgs.set(args, lines);
}

/** The command lines that a request's arguments went into. A list that this engine did not plan has none. */
export function linesWith(args: readonly string[]): string[] {
  return linesByArgs.get(args) ?? [];
}
