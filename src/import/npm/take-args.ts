import type { TaskList } from '../../../middleware/tasks/definition.js';
import { parse } from '../../../common/shell/parse.js';
import type { Step } from './step.js';

export const ARGS = '%args%';

/** Puts `%args%` where npm puts the words after `--`, which is the end of the script, if a command would get them there. */
export function withArgs(step: Step): Step {
  switch (step.kind) {
    case 'shell':
      return endsInWord(step.source) ? { ...step, source: `${step.source.trimEnd()} ${ARGS}` } : step;
    case 'script':
      return step.isOpen ? { ...step, words: [...step.words, { text: ARGS, raw: ARGS }] } : step;
    case 'group': {
      const last = step.steps.at(-1);
      return last && !step.concurrent ? { ...step, steps: step.steps.with(-1, withArgs(last)) } : step;
    }
  }
}

export function hasPlace(list: TaskList | string): boolean {
  return JSON.stringify(list).includes(ARGS);
}

export function takesWords(list: TaskList | string): boolean {
  return typeof list === 'string' ? endsInWord(list) : hasPlace(list);
}

function endsInWord(source: string): boolean {
  const last = parse(source.trimEnd(), 'sh').tokens.at(-1);
  return (
    !!last && /^(name|argument|target)$/.test(last.role) && last.start + last.raw.length === source.trimEnd().length
  );
}
