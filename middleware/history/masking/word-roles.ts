import type { LooseWord } from './loose-words.js';

/** What a word is to its command. */
export interface Role {
  /** Some program reads it as code, so the quotes around it do not make it one value. */
  isSource: boolean;
  isProgram: boolean;
  /** It comes after `curl` in its command. */
  isForCurl: boolean;
}

const program = (names: string): RegExp => new RegExp(String.raw`(?:^|[\\/])(?:${names})(?:\.exe)?$`, 'i');

/** These join their words, or take one of them, as shell source. */
const REREADER = program('eval|ssh|su|watch|trap|alias|tmux|screen|parallel|concurrently|cmd|powershell|pwsh|wsl');
const INTERPRETER = program('node|deno|bun|perl|ruby|php|osascript');
const WRAPPER = program(
  'sudo|doas|env|exec|command|xargs|nohup|nice|time|timeout|npx|if|then|else|do|while|until|!|\\{',
);
const CURL = program('curl');
const SOURCE_FLAG = /^(?:-[a-z]{0,4}c[eux]{0,3}|-S|--(?:split-string|command|exec|eval|call|run)|<<<)$/;
/** Such as `TOKEN=x; cmd` as one word. */
const ASSIGNS_THEN_RUNS = /^\w+=(?=.*\s)(?=.*[;&|\n])/s;
const TAKES_ASSIGNMENT = /^(?:-e|--env|--build-arg|--set|env|export)$/;

export function findRoles(words: readonly LooseWord[], isPipedToShell: boolean): Role[] {
  let isReread = isPipedToShell;
  let isInterpreted = false;
  let isForCurl = false;
  let awaitsProgram = true;
  let hasSourceFlag = false;
  return words.map((word, index) => {
    const { text } = word;
    const previous = words[index - 1]?.text ?? '';
    const assigns = /^\w+=/.test(text);
    const isVariable = assigns && awaitsProgram && word.spelling?.quotes[0] === '';
    const isOption = text.startsWith('-');
    const isSource =
      isReread ||
      (index === 0 && !isVariable && !isOption) ||
      (hasSourceFlag && !isOption) ||
      (isInterpreted && /^-[epr]$/.test(previous)) ||
      (!isVariable && !TAKES_ASSIGNMENT.test(previous) && ASSIGNS_THEN_RUNS.test(text));
    const role = { isSource, isProgram: awaitsProgram && !assigns && !isOption, isForCurl };
    if (role.isProgram) awaitsProgram = WRAPPER.test(text) || /^\d+[smh]?$/.test(text);
    if (role.isProgram || /^(?:ssh|eval)$/.test(text)) isReread ||= REREADER.test(text);
    isInterpreted ||= INTERPRETER.test(text);
    isForCurl ||= CURL.test(text);
    hasSourceFlag = SOURCE_FLAG.test(text) || (hasSourceFlag && /^-[a-z-]$/.test(text));
    return role;
  });
}

/** Whether `NAME=a b` is surely one variable. As a plain argument it may be a command for a program that we do not know. */
export function isSurelyVariable(words: readonly LooseWord[], index: number): boolean {
  return words[index]!.spelling?.quotes[0] === '' || TAKES_ASSIGNMENT.test(words[index - 1]?.text ?? '');
}
