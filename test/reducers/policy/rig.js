import { commandsReducer, mapCommand, selectPreview, setPolicy } from '../../../src/core.js';
import { decide } from '../../../reducers/policy/decide.js';

/** What a policy makes of a typed line, by the reducer alone. */
export function judge(policy, command) {
  const commands = [setPolicy(policy), mapCommand(command)].reduce(commandsReducer, undefined);
  const preview = selectPreview({ commands });
  if (!preview.ok) throw new Error(preview.error.message);
  return preview.policy;
}

/** The same for shell source. */
export const judgeSource = (policy, source, shell = true) => decide({ policy }, [{ argv: [source], shell }], {});
