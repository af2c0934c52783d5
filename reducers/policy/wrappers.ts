import type { Dialect } from '../../common/shell/token.js';
import { placesAfterOptions } from '../mapper/match-words.js';
import { isOption } from '../mapper/typed.js';
import { ANY_WORDS, couldBe, programName, type Argument } from './invocation.js';

const names = (text: string): Set<string> => new Set(text.split(/\s+/));

/** These run the program that follows their options. */
const PLAIN =
  names(`arch builtin bunx busybox caffeinate catchsegv command cross-env dbus-run-session doas dotenv env exec
  fakeroot firejail flatpak-spawn ionice ltrace nice noglob nohup npx nsenter numactl pkexec pnpx prlimit proxychains rlwrap
  run0 setpriv setsid stdbuf strace sudo systemd-run time torsocks unbuffer unshare valgrind wsl xargs xvfb-run`);
/** These have one plain word of their own before the program, such as a duration or a host. */
const WITH_OPERAND = names('chroot chrt flock gosu gtimeout repeat runuser setarch sg ssh su su-exec taskset timeout');
/** These may join their words, and give them to a shell. */
const JOINING = names('cross-env-shell eval flock parallel runuser script sg ssh su trap watch wsl');
/** These run a program behind a sub-command. */
const SUBCOMMANDS = new Map(
  Object.entries({
    npm: 'exec x',
    pnpm: 'exec dlx',
    yarn: 'exec dlx',
    bun: 'x',
    bundle: 'exec',
    uv: 'run',
    poetry: 'run',
    pipenv: 'run',
  }),
);
const FIND_ACTIONS = ['-exec', '-execdir', '-ok', '-okdir'];

const POSIX_SHELL = /^(a|da|ba|[mo]?k|ya|z)?sh[\d.-]*$/;
const OTHER_SHELLS = names('cmd csh elvish fish nu powershell pwsh tcsh xonsh');

/** What a wrapper may run. It errs towards too much, since it knows few of each wrapper's options. */
export interface Wrapped {
  /** Each is a program and its words. */
  commands: Argument[][];
  sources: { text: string; dialect: Dialect; parameters?: Argument[] }[];
  /** It continues "It has …". */
  unknown?: string;
}

/** Gives nothing for a program that runs no other, as far as we know. */
export function unwrap(words: Argument[]): Wrapped | undefined {
  const program = programName(words[0]!.text);
  if (POSIX_SHELL.test(program) || program === '.' || program === 'source') return unwrapShell(program, words);
  if (OTHER_SHELLS.has(program))
    return { ...unwrapProgram(words, true, 1), unknown: `source for ${program}, which cannot be parsed` };
  if (program === 'alias' && words.length > 1) return { commands: [], sources: [], unknown: 'an alias' };
  if (program === 'find') return unwrapFind(words);
  if (program === 'xargs') return unwrapXargs(words);
  if (program === 'command' && /^-p?[vV]$/.test(words[1]?.text ?? '')) return undefined;
  const subcommand = words.findIndex((word) => SUBCOMMANDS.get(program)?.split(' ').includes(word.text));
  // In `npm -w x exec`, what looks like the sub-command is an option's value, and the real one comes next.
  if (subcommand > 0)
    return unwrapProgram(words.slice(subcommand), false, Number(isOption(words[subcommand - 1]!.text)));
  if (![PLAIN, WITH_OPERAND, JOINING].some((set) => set.has(program))) return undefined;

  const splitsString = program === 'env' && words.some(({ text }) => /^(-\w*S|--sp)/.test(text));
  const wrapped = unwrapProgram(words, JOINING.has(program) || splitsString, Number(WITH_OPERAND.has(program)));
  if (program === 'eval' || program === 'parallel' || splitsString)
    wrapped.unknown ??= `${program}, which builds its command as it runs`;
  const startsShell =
    program === 'su' || words.some(({ text }) => /^(sudo|doas)$/.test(program) && /^-[is]$/.test(text));
  if (startsShell && wrapped.sources.length === 0 && wrapped.commands.length === 0)
    wrapped.unknown = 'a shell that reads its input';
  return wrapped;
}

/** The source of a plain `sh -c`, which adds nothing of its own to what that source does. */
export function isPlainShell([shell, flags]: Argument[]): boolean {
  return (
    /^(\/(usr\/)?bin\/)?(ba|da|z)?sh$/.test(shell?.text ?? '') &&
    /^-[eux]*c[eux]*$/.test(flags?.text ?? '') &&
    !flags?.open
  );
}

function unwrapProgram(words: Argument[], joins: boolean, operands: number): Wrapped {
  const texts = words.map(({ text }) => text);
  const places = placesAfterOptions(texts, 1, operands);
  const end = joins ? words.length : (places.at(-1) ?? words.length - 1) + 1;
  const own = words.slice(1, end);
  // Source may also be the value of an option, as in `--command=…` and `-c…`.
  const values = own.flatMap(({ text }) => (/^-.*\s/s.test(text) ? text.replace(/^(--[\w-]*=|-\w)/, '') : []));
  // Source that starts with an assignment looks like one, and so is not among the places.
  const isSource = (text: string, index: number): boolean =>
    /^(-\w*c|--command)$/.test(texts[index - 1] ?? '') || (joins && /^\w+=/.test(text));
  const starts = [...places, ...texts.slice(0, end).flatMap((text, index) => (isSource(text, index) ? index : []))];
  const alone = starts.map((start) => texts[start]!).filter((text) => /[\s;&|]/.test(text));
  const sources = joins ? [...alone, ...starts.map((start) => texts.slice(start).join(' '))] : alone;
  const isOpen = own.some(({ open }) => open && (joins || open.maySplit || !/^\w+=/.test(open.prefix)));
  return {
    commands: places.map((place) => words.slice(place)),
    sources: [...new Set([...sources, ...values])].map((text) => ({ text, dialect: 'sh' })),
    unknown: isOpen ? `a word for ${programName(texts[0]!)} that is not known until it runs` : undefined,
  };
}

function unwrapShell(program: string, words: Argument[]): Wrapped {
  const texts = words.map(({ text }) => text);
  const dialect = program.startsWith('zsh') ? 'zsh' : program.startsWith('bash') ? 'bash' : 'sh';
  let first = 1;
  while (/^[-+]/.test(texts[first] ?? '')) first += /^[-+]\w*[oO]$|^--(rc|init-)file$/.test(texts[first]!) ? 2 : 1;
  const flags = texts
    .slice(1, first)
    .filter((text) => /^-\w+$/.test(text))
    .join('');
  const operand = words[first];
  if (words.slice(1, first + 1).some(({ open }) => open))
    return { commands: [], sources: [], unknown: 'shell source that is not known until it runs' };
  if (operand && flags.includes('c'))
    return { commands: [], sources: [{ text: operand.text, dialect, parameters: words.slice(first + 2) }] };
  if (texts.includes('--version')) return { commands: [], sources: [] };
  const readsInput = !operand || flags.includes('s') || /^\/(dev|proc)\//.test(operand.text);
  return readsInput
    ? { commands: [], sources: [], unknown: 'a shell that reads its input' }
    : { commands: [words.slice(first)], sources: [] };
}

function unwrapFind(words: Argument[]): Wrapped {
  const named = words.map((word) => (word.text.includes('{}') ? fileName(word, '{}') : word));
  const commands = words.flatMap((word, index) => {
    if (index === 0 || !FIND_ACTIONS.some((action) => couldBe(word, action))) return [];
    const end = words.findIndex(
      ({ text }, at) => at > index && (text === ';' || (text === '+' && words[at - 1]!.text === '{}')),
    );
    return [named.slice(index + 1, end < 0 ? undefined : end)];
  });
  const unknown = words.some(({ open }) => open?.maySplit)
    ? 'a word for find that is not known until it runs'
    : undefined;
  return { commands: commands.filter((command) => command.length > 0), sources: [], unknown };
}

/** xargs adds the words that it reads, or with `-I` puts them in place of a marker. */
function unwrapXargs(words: Argument[]): Wrapped {
  const at = words.findIndex(({ text }) => /^(-[0prtx]*[IiJ]|--rep)/.test(text));
  const option = words[at]?.text ?? '';
  const isSeparate = /^-[0prtx]*[IJ]$/.test(option);
  const marker = (isSeparate ? words[at + 1]?.text : option.replace(/^(--[\w-]*=?|-[0prtx]*[IiJ])/, '')) || '{}';
  const replaced = words.map((word, index) =>
    at > 0 && index > at + Number(isSeparate) && word.text.includes(marker) ? fileName(word, marker) : word,
  );
  const wrapped = unwrapProgram(replaced, false, 0);
  return { ...wrapped, commands: wrapped.commands.map((command) => [...command, ANY_WORDS]) };
}

function fileName({ text }: Argument, marker: string): Argument {
  return { text, open: { prefix: text.slice(0, text.indexOf(marker)), suffix: '', maySplit: false } };
}
