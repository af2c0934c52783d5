import { win32 } from 'node:path';
import { CmduxError, excerpt } from '../../../common/errors.js';
import { CMD_SWITCHES, isCmd, SKIP_CWD } from '../../../common/text/cmd-syntax.js';
import type { JobStage } from '../runner.js';
import { isWindows, systemProgram } from '../tree/windows.js';
import { isBuiltIn, refuse, sourceForBuiltIn, sourceForFile } from './cmd-source.js';
import { findProgram, readShebang, withLocalBins } from './find-program.js';

/** cmd.exe takes 8,191 characters, of which its own path and switches use some. */
const MAX_CMD_SOURCE_LENGTH = 8100;
const EXECUTABLE = /\.(exe|com)$/i;
const BATCH_FILE = /\.(cmd|bat)$/i;
/** `\\?\C:\app` is another way to write `C:\app`. */
const DEVICE_PREFIX = /^[\\/]{2}[?.][\\/](?=[a-z]:)/i;

/** The arguments of `child_process.spawn`. It needs no `shell` option. */
export interface CommandLine {
  file: string;
  args: string[];
  options: { cwd: string; env: Record<string, string>; argv0?: string; windowsVerbatimArguments?: true };
}

/** What the Windows rules ask of the file system. */
export interface Files {
  find(program: string): string | undefined;
  readShebang(file: string): string[];
}

/**
 * Settles which file a stage starts, and with which words. Throws what `explainSpawnFailure` can explain.
 * On Windows `file` is the full path of an executable, which leaves a spawning library nothing to look up or quote.
 */
export function commandLineOf(stage: JobStage): CommandLine {
  const env = withLocalBins(stage);
  if (isWindows) return windowsCommandLine(stage, env, { find: (name) => findProgram(name, stage, env), readShebang });
  const args = stage.shell ? ['-c', stage.argv.join(' ')] : stage.argv.slice(1);
  return { file: programOf(stage), args, options: { cwd: stage.cwd, env, argv0: stage.argv0 } };
}

/** The program that a stage names, before any lookup. */
export function programOf({ shell, argv }: JobStage): string {
  if (shell === true) return isWindows ? process.env.ComSpec || 'cmd.exe' : '/bin/sh';
  return shell ?? argv[0] ?? '';
}

export function windowsCommandLine(stage: JobStage, env: Record<string, string>, files: Files): CommandLine {
  const { cwd, argv, argv0, shell } = stage;
  const program = programOf(stage);
  const words = shell ? [...(isCmd(program) ? ['/d', '/s', '/c'] : ['-c']), argv.join(' ')] : argv.slice(1);
  const [file, ...args] = findExecutable(program, words, files);
  if (!isCmd(file)) return { file, args, options: { cwd, env, argv0 } };

  const options = { cwd: checkCwd(cwd, program), env: { ...env, ...SKIP_CWD } };
  // `/q` keeps a batch file from printing its own lines.
  const switches = ['/q', ...args.slice(0, -1)];
  if (!/^(\/[\w:]+ )*\/s (\/[\w:]+ )*\/c$/i.test(switches.join(' '))) return { file, args: ['/q', ...args], options };
  // After `/s /c`, cmd.exe takes off one pair of quotes and runs the rest. It does not understand Node's `\"`.
  const source = checkSource(args.at(-1)!, program);
  return { file, args: [...switches, `"${source}"`], options: { ...options, windowsVerbatimArguments: true } };
}

/** Windows starts only executables. A script needs its interpreter, and anything else needs cmd.exe. */
function findExecutable(program: string, words: string[], files: Files): [string, ...string[]] {
  const file = /^cmd(\.exe)?$/i.test(program) ? systemProgram('cmd.exe') : files.find(program);
  if (!file && isBuiltIn(program)) return throughCmd(sourceForBuiltIn(program, words));
  if (!file) throw Object.assign(new Error(`spawn ${program} ENOENT`), { code: 'ENOENT' });

  const [name, ...flags] = EXECUTABLE.test(file) || BATCH_FILE.test(file) ? [] : interpreterOf(files.readShebang(file));
  if (!name) return startFile(file, words);
  const interpreter = files.find(name);
  if (interpreter) return startFile(interpreter, [...flags, file, ...words]);
  const message = `"${excerpt(program)}" needs the interpreter "${name}", which was not found. Install it, or fix ${file}.`;
  throw new CmduxError({ code: 'NOT_FOUND', message });
}

function startFile(file: string, words: string[]): [string, ...string[]] {
  return EXECUTABLE.test(file) ? [file, ...words] : throughCmd(sourceForFile(file, words));
}

function throughCmd(source: string): [string, ...string[]] {
  return [systemProgram('cmd.exe'), ...CMD_SWITCHES, source];
}

/** `/usr/bin/env -S node --flag` and `/bin/sh` name no file on Windows, so the last part is sought on the PATH. */
function interpreterOf(shebang: string[]): string[] {
  const [first = '', ...rest] = shebang.map((word) => word.trim()).filter(Boolean);
  const name = first.startsWith('/') ? win32.basename(first) : first;
  return name === 'env' ? rest.slice(rest[0] === '-S' ? 1 : 0) : [name, ...rest];
}

/** Started in a directory that begins with two backslashes, cmd.exe moves to C:\Windows and runs the command there. */
function checkCwd(cwd: string, program: string): string {
  const plain = cwd.replace(DEVICE_PREFIX, '');
  if (!/^[\\/]{2}/.test(plain)) return plain;
  const message =
    `Cannot start "${excerpt(program)}": it needs cmd.exe, which cannot work in the UNC path ${cwd}. ` +
    'Map the share to a drive letter, or set `cwd` to a local directory.';
  throw new CmduxError({ code: 'BAD_CWD', message });
}

function checkSource(source: string, program: string): string {
  if (/[\r\n]/.test(source)) {
    refuse(program, 'cmd.exe would drop all that follows a line break. Pass the text as `input` or in a file.');
  }
  if (source.length <= MAX_CMD_SOURCE_LENGTH) return source;
  const message =
    `Cannot start "${excerpt(program)}": cmd.exe takes at most ${MAX_CMD_SOURCE_LENGTH} characters, and this is ` +
    `${source.length}. Pass the data as \`input\` or in a file.`;
  throw new CmduxError({ code: 'LIMIT', message });
}
