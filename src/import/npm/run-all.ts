import { quoteWord } from '../../../reducers/mapper/quote.js';
import { excerpt } from '../../../common/errors.js';
import { leaveOut } from '../imported.js';
import { noSuchScript } from './npm-run.js';
import type { GroupStep, Reading, ReadRunner, Step } from './step.js';

const OUTPUT_FLAG = /^(-[ln]|--print-label|--print-name|--silent|--aggregate-output|--(no-)?color)$/;
const MAX_WILDCARDS = 4;

/** Makes the reader of `run-s`, `run-p` or `npm-run-all`. Only the last can switch between the two ways. */
export function runAllReader(mode: 'sequential' | 'parallel' | 'mixed'): ReadRunner {
  return (words, reading) => {
    const groups = [{ isParallel: mode === 'parallel', patterns: [] as string[] }];
    const queue = words.flatMap(({ text }) => splitFlags(text));
    let continues = false;
    let limit: true | number = true;
    for (let word = queue.shift(); word !== undefined; word = queue.shift()) {
      if (!word.startsWith('-')) groups.at(-1)!.patterns.push(word);
      else if (/^(-c|--continue-on-error)$/.test(word)) continues = true;
      else if (word === '--max-parallel') limit = readLimit(word, queue.shift());
      else if (mode === 'mixed' && /^(-[sp]|--sequential|--serial|--parallel)$/.test(word)) {
        groups.push({ isParallel: /^--?p/.test(word), patterns: [] });
      } else if (word !== '-s' && !OUTPUT_FLAG.test(word)) leaveOut(`has ${excerpt(word)}`);
    }
    const steps = groups.map(({ isParallel, patterns }): GroupStep => ({
      kind: 'group',
      steps: matchScripts(patterns, reading),
      continues,
      ...(isParallel && { concurrent: limit }),
    }));
    return { kind: 'group', steps };
  };
}

/** Gives `-lp` as `-l` and `-p`, and `--name=value` as two words. */
export function splitFlags(word: string): string[] {
  if (/^-[a-zA-Z]{2,}$/.test(word)) return [...word.slice(1)].map((letter) => `-${letter}`);
  return /^--?[\w-]+=/.test(word) ? word.split(/=(.*)/s, 2) : [word];
}

export function readLimit(flag: string, value = ''): number {
  return /^[1-9]\d{0,5}$/.test(value) ? Number(value) : leaveOut(`has ${flag} ${excerpt(value)}`);
}

/** A script that two different patterns match runs once, and one that is named twice runs twice. */
function matchScripts(patterns: string[], { scripts, read }: Reading): Step[] {
  const matchedBy = new Map<string, string[]>();
  return patterns.flatMap((pattern) => {
    if (/\{(\d|[@*%])/.test(pattern)) leaveOut(`has a placeholder in "${excerpt(pattern)}"`);
    const [glob = '', words = ''] = pattern.trim().split(/( .*)/s, 2);
    const matcher = toRegExp(glob);
    const names = [...scripts.keys()].filter((name) => matcher.test(name));
    if (names.length === 0) leaveOut(noSuchScript(glob));
    return names.flatMap((name) => {
      const earlier = matchedBy.get(name + words) ?? [];
      matchedBy.set(name + words, [...earlier, glob]);
      return earlier.length === 0 || earlier.includes(glob) ? [read(`npm run ${quoteWord(name)}${words}`)] : [];
    });
  });
}

/** A colon parts a name as a slash parts a path: `*` stays between two colons, and a final `**` goes past them. */
function toRegExp(glob: string): RegExp {
  const [, start = '', deep] = /^(.*?)((?<=^|:)\*\*)?$/s.exec(glob)!;
  if (/[?[\]{}()\\]|\*\*/.test(start) || start.split('*').length > MAX_WILDCARDS + 1) {
    leaveOut(`has the pattern "${excerpt(glob)}"`);
  }
  const source = start.replace(/[.+^$|]/g, '\\$&').replaceAll('*', '[^:]*');
  return new RegExp(`^${source}${deep ? '.+' : ''}$`);
}
