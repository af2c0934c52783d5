import { homedir, userInfo } from 'node:os';
import { basename } from 'node:path';
import { internalsOf } from '../../middleware/engine/internals.js';
import { releaseBuffer, startBuffer } from '../../reducers/buffer/actions.js';
import { isRemoteRunner } from '../../reducers/runs/placement.js';
import { refuse, type Outcome } from '../../common/errors.js';

/** Start-up files print greetings, so the environment stands between two of these. */
const MARK = '--cmdux-environment--';
const PRINT = `printf %s ${MARK}; /usr/bin/env -0; printf %s ${MARK}`;
/** For shells with a language of their own, which may reformat what passes between two commands. */
const PRINT_BY_SH = `/bin/sh -c '${PRINT}'`;
/** These describe the shell that was asked, not the user's settings. The last would start the app's processes as Node. */
const LEFT_OUT = new Set(['_', 'PWD', 'OLDPWD', 'SHLVL', 'CMDUX_RUN_ID', 'ELECTRON_RUN_AS_NODE']);

/**
 * Copies the login shell's environment into `process.env`, since an app started from the Dock lacks the user's `PATH`.
 * Requests are held until it is in, or until `timeout` ms have passed. It never rejects, and does nothing on Windows.
 *
 * @example
 * void loadShellEnvironment(engine).then((loaded) => loaded.ok || console.warn(loaded.error.message));
 */
export async function loadShellEnvironment(
  engine: { close(): unknown },
  { shell, timeout = 5000 }: { shell?: string; timeout?: number } = {},
): Promise<Outcome<object>> {
  if (process.platform === 'win32') return { ok: true };
  const internals = internalsOf(engine);
  if (isRemoteRunner(internals.state().settings))
    return refuse('BAD_INPUT', "The engine's `runner` is remote, so it cannot start this machine's login shell.");
  const { argv, input } = askForEnvironment(shell ?? loginShell());
  const wasBuffering = internals.state().buffering;
  if (!wasBuffering) internals.dispatch(startBuffer());

  // The transform passes nothing on, so that the environment enters no action and no recording.
  const printed: Uint8Array[] = [];
  const stdout = { binary: true, transform: (bytes: Uint8Array) => (printed.push(bytes), []) };
  // An interactive shell ignores SIGTERM.
  const options = { cwd: homedir(), input, stdout, stderr: 'ignore', timeout, killSignal: 'SIGKILL' };
  const handle = internals.submit(argv, options, { stages: [{ argv }], links: { exempt: true } });
  internals.dispatch(releaseBuffer(handle.id));
  const { error } = await handle;

  const [, listing, rest] = Buffer.concat(printed).toString().split(MARK);
  const isWhole = Boolean(listing) && rest !== undefined;
  for (const entry of isWhole ? listing!.split('\0') : []) {
    const [name, value] = entry.split(/=(.*)/s);
    if (name && value !== undefined && !LEFT_OUT.has(name)) process.env[name] = value;
  }
  if (!wasBuffering) internals.dispatch(releaseBuffer());
  if (isWhole) return { ok: true };
  return refuse(error?.code ?? 'IO_ERROR', `${argv[0]} did not give its environment. ${error?.message ?? ''}`.trim());
}

/** Gives the command that makes a shell read both its login and its interactive start-up files. */
function askForEnvironment(shell: string): { argv: string[]; input?: string } {
  const name = basename(shell);
  // These take `-l` only as their sole argument. `exec` keeps them from running `.logout` and saving history.
  if (/^(t|bsd-)?csh$/.test(name)) return { argv: [shell, '-l'], input: `exec ${PRINT_BY_SH}\n` };
  if (/^(pwsh|powershell)(-\w+)?$/.test(name)) return { argv: [shell, '-Login', '-Command', PRINT_BY_SH] };
  return { argv: [shell, '-i', '-l', '-c', /^(nu|xonsh|elvish)$/.test(name) ? PRINT_BY_SH : PRINT] };
}

function loginShell(): string {
  try {
    return process.env.SHELL || userInfo().shell || '/bin/sh';
  } catch {
    // The user has no entry in the password database.
    return '/bin/sh';
  }
}
