import { quoteWord } from '../../../reducers/mapper/quote.js';
import { excerpt } from '../../../common/errors.js';
import { leaveOut } from '../imported.js';
import { noSuchScript } from './npm-run.js';
import { readLimit, splitFlags } from './run-all.js';
import type { GroupStep, Reading, Scripts, Step, Word } from './step.js';

const OUTPUT_FLAG = /^(-[rg]|--raw|--group|--(no-)?color|--timings|--pad-prefix)$/;
const OUTPUT_OPTION = /^(-[cplt]|--prefix(-colors?|-length)?|--timestamp-format|--hide)$/;

export function readConcurrently(words: Word[], { scripts, read, remark }: Reading): Step {
  // Unlike `run-p`, it lets the other commands go on after a failure.
  const group: GroupStep = { kind: 'group', steps: [], concurrent: true, continues: true };
  const queue = words.flatMap(({ text }) => splitFlags(text));
  const commands: string[] = [];
  let titles: string[] = [];
  let killsOthers = false;
  for (let word = queue.shift(); word !== undefined; word = queue.shift()) {
    if (!word.startsWith('-')) commands.push(word);
    else if (/^(-n|--names)$/.test(word)) titles = queue.shift()?.split(',') ?? [];
    else if (/^(-m|--max-processes)$/.test(word)) group.concurrent = readLimit(word, queue.shift());
    else if (/^(-k|--kill-others)$/.test(word)) killsOthers = true;
    else if (word === '--kill-others-on-fail') group.continues = false;
    else if (OUTPUT_OPTION.test(word)) queue.shift();
    else if (!OUTPUT_FLAG.test(word)) leaveOut(`has ${excerpt(word)}`);
  }

  const sources = commands.map((command) => expandShorthand(command, scripts));
  group.steps = sources.flatMap((each, index) => each.map((source) => withTitle(read(source), titles[index])));
  if (!killsOthers) return group;
  remark('only a failure stops the other commands, where --kill-others also stops them after a success.');
  return { ...group, continues: false };
}

function withTitle(step: Step, title: string | undefined): Step {
  return title && step.kind === 'shell' ? { ...step, title } : step;
}

/** Spells out `npm:build`, `npm:watch-*` and `npm:lint:*(!fix)`. */
function expandShorthand(command: string, scripts: Scripts): string[] {
  if (/^(yarn|pnpm|bun|node|deno):|^(yarn|pnpm|bun|node|deno) \S+ \S*\*/.test(command)) {
    leaveOut(`has "${excerpt(command)}"`);
  }
  const source = command.replace(/^(["'])(.+)\1$/, '$2').replace(/^npm:(?=\S)/, 'npm run ');
  const [, glob, words = ''] = /^npm run (\S*\*\S*)([^&]*)$/.exec(source) ?? [];
  if (!glob) return /npm run \S*\*/.test(source) ? leaveOut(`has "${excerpt(command)}"`) : [source];

  const [, start = '', end = '', omitted] =
    /^([^*(]*)\*([^*(]*)(?:\(!([\w:|-]+)\))?$/.exec(glob) ?? leaveOut(`has the pattern "${excerpt(glob)}"`);
  const names = [...scripts.keys()]
    .filter((name) => name.startsWith(start) && name.slice(start.length).endsWith(end))
    .filter((name) => !omitted?.split('|').some((part) => name.includes(part)));
  if (names.length === 0) leaveOut(noSuchScript(glob));
  return names.map((name) => `npm run ${quoteWord(name)}${words}`);
}
