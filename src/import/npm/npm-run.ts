import { excerpt } from '../../../common/errors.js';
import { leaveOut } from '../imported.js';
import type { Reading, Step, Word } from './step.js';

const RUN = /^(run|run-script|rum|urn)$/;
const SHORTHANDS = new Map(Object.entries({ test: 'test', t: 'test', tst: 'test', start: 'start', stop: 'stop' }));
const HARMLESS_FLAG = /^(-s|--silent|-q|--quiet|--if-present)$/;

/** Whether these words after `npm` run a script, as `run build` and `test` do and `publish` does not. */
export function runsScript(words: readonly string[]): boolean {
  return words.some((word, index) => {
    const isCommand = words.slice(0, index).every((each, at) => each.startsWith('-') || takesValue(words[at - 1]));
    return isCommand && (RUN.test(word) || SHORTHANDS.has(word));
  });
}

function takesValue(flag = ''): boolean {
  return /^(-w|--workspace|-C|--prefix)$/.test(flag);
}

export function readNpmRun(words: Word[], { scripts }: Reading): Step {
  const dashes = words.findIndex(({ text }) => text === '--');
  const own = dashes < 0 ? words : words.slice(0, dashes);
  const flags = own.map(({ text }) => text).filter((text) => text.startsWith('-'));
  const unknown = flags.find((flag) => !HARMLESS_FLAG.test(flag));
  if (unknown) leaveOut(`has ${excerpt(unknown)}`);

  const [command, ...rest] = [...own.filter(({ text }) => !text.startsWith('-')), ...words.slice(own.length + 1)];
  const name = SHORTHANDS.get(command!.text) ?? rest.shift()?.text ?? leaveOut('names no script');
  if (!scripts.has(name)) {
    return flags.includes('--if-present') ? { kind: 'group', steps: [] } : leaveOut(noSuchScript(name));
  }
  return { kind: 'script', name, words: rest, isOpen: dashes >= 0 };
}

export function noSuchScript(name: string): string {
  return `names "${excerpt(name)}", which is no script of this package`;
}
