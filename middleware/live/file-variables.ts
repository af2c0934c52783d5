import type { Stage } from '../../reducers/mapper/resolve.js';

const read = new WeakMap<Stage, Record<string, string>>();

/** What a stage's `envFile` held never enters the state. It is kept beside the record, so that output can be masked. */
export function noteFileVariables(stage: Stage, variables: Record<string, string>): void {
  read.set(stage, variables);
}

export function fileVariablesOf(stage: Stage): Record<string, string> | undefined {
  return read.get(stage);
}
