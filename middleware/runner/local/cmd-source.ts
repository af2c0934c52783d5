import { CmduxError, excerpt } from '../../../common/errors.js';
import { escapePercents, isPlainForCmd, quoteForCmd } from '../../../common/text/cmd-syntax.js';

/** cmd.exe runs these itself, so no file stands for them. */
const BUILT_INS = new Set(
  `assoc break call cd chdir cls color copy date del dir dpath echo endlocal erase exit for ftype goto if keys md mkdir
  mklink move path pause popd prompt pushd rd rem ren rename rmdir set setlocal shift start time title type ver verify
  vol`.split(/\s+/),
);

export function isBuiltIn(program: string): boolean {
  return BUILT_INS.has(program.toLowerCase());
}

/** Source for cmd.exe that runs a batch file, or a file of a registered type, with these words as data. */
export function sourceForFile(file: string, words: string[]): string {
  return [`"${escapePercents(file)}"`, ...words.map(quoteForCmd)].join(' ');
}

/** Source that runs a built-in with these words as data. cmd.exe does not know a built-in whose name is quoted. */
export function sourceForBuiltIn(name: string, words: string[]): string {
  if (/^(call|for|if)$/i.test(name)) refuse(name, 'it would read its words as cmd.exe source. Set `shell: true`.');
  if (/^echo$/i.test(name)) return sourceForEcho(words.join(' '));
  const quoted = words.map((word) => {
    if (word.includes('"')) refuse(name, `cmd.exe cannot give a built-in the quote in ${excerpt(word)}. Remove it.`);
    return isPlainForCmd(word) ? word : `"${escapePercents(word)}"`;
  });
  return [name, ...quoted].join(' ');
}

/** `echo` would print quotes, so its text is escaped instead. After `echo:`, "off" and "/?" are text too. */
function sourceForEcho(text: string): string {
  const isSwitch = /^(on|off|\/\?)?$/i.test(text.trim());
  return `echo${isSwitch ? ':' : ' '}${escapePercents(text.replace(/["&()<>^|]/g, '^$&'))}`;
}

export function refuse(program: string, reason: string): never {
  throw new CmduxError({ code: 'SPAWN_FAILED', message: `Cannot start "${excerpt(program)}": ${reason}` });
}
