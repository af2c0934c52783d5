import { CmduxError, type Failure } from '../../../common/errors.js';
import { onAbort } from '../../async/abort.js';
import { defer } from '../../async/deferred.js';
import { setRealTimeout } from '../../async/real-timers.js';
import { GREETING, NEEDS_NEWER_NODE, NEEDS_PLAIN_STREAMS } from './bootstrap.js';
import type { RemoteSettings } from './options.js';
import type { Transport } from './transport.js';

const MAX_KEPT_TEXT = 1000;
/** A question at the end of the output. It counts once nothing has followed it for a while, as more of a banner would. */
const PROMPT = /(password|passphrase|passcode|verification code|\(yes\/no)[^\n]{0,200}[:?] ?$/i;
const PROMPT_WAIT_MS = 1000;

const NO_PROMPTS = 'Nobody can answer a prompt here, so use a key or an agent.';
/** Causes that a retry would not mend, by what ssh, docker, shells and Node print. */
const CAUSES: [RegExp, string][] = [
  [/Permission denied \([^)]*(password|keyboard-interactive)/, `the login needs a password. ${NO_PROMPTS}`],
  [/Permission denied \(|Too many authentication failures/, 'the login was refused. Check the user and the key.'],
  [/Host key verification failed/, 'its host key is unknown or has changed. Connect once by hand to check it.'],
  [/a (password|terminal) is required/, `it needs a password. ${NO_PROMPTS}`],
  [new RegExp(`${NEEDS_NEWER_NODE}|bad option: --import`), 'its Node is too old. Install Node 20 or later there.'],
  [new RegExp(`${NEEDS_PLAIN_STREAMS}|not a TTY`), 'a terminal would garble the connection. Take `-t` out of `via`.'],
];
const MISSING = /not found|no such file|unknown command|not recognized/i;

/** Resolves once the far Node listens. Otherwise it ends the transport, and rejects with the cause. */
export async function awaitGreeting(
  transport: Transport,
  settings: RemoteSettings,
  signal: AbortSignal,
): Promise<void> {
  const { stdout, stderr } = transport.child;
  const outcome = defer<Failure | undefined>();
  const printed = { stdout: '', stderr: '' };
  let cancelPromptWait = (): void => {};
  const hear = (stream: keyof typeof printed, text: string): void => {
    const whole = printed[stream] + text;
    printed[stream] = whole.slice(-MAX_KEPT_TEXT);
    cancelPromptWait();
    if (stream === 'stdout' && whole.includes(GREETING)) outcome.resolve(undefined);
    else if (PROMPT.test(printed[stream]))
      cancelPromptWait = setRealTimeout(() => outcome.resolve(prompted(printed[stream])), PROMPT_WAIT_MS);
  };
  const onStdout = (chunk: Buffer): void => hear('stdout', chunk.toString());
  const onStderr = (text: string): void => hear('stderr', text);
  stdout.on('data', onStdout);
  stderr.on('data', onStderr);

  const giveUp = (): void => outcome.resolve(timedOut(settings, printed.stderr || printed.stdout));
  const cleanUps = [setRealTimeout(giveUp, settings.connectTimeout), onAbort(signal, giveUp)];
  void transport.ended.then((reason) => outcome.resolve(explainEnd(settings, reason, printed.stdout)));
  const failure = await outcome.promise;

  for (const cleanUp of [...cleanUps, cancelPromptWait]) cleanUp();
  stdout.off('data', onStdout);
  stderr.off('data', onStderr);
  if (!failure) return;
  transport.end();
  throw new CmduxError(failure);
}

function explainEnd({ nodePath }: RemoteSettings, reason: string, stdout: string): Failure {
  // Behind a terminal, and from docker, a complaint comes on stdout.
  const lines = `${reason}\n${stdout}`.trim().split(/\r?\n/);
  const said = `(${lines.join(' ')})`;
  const isNodeMissing = lines.some((line) => line.includes(nodePath.replace(/^~/, '')) && MISSING.test(line));
  const cause =
    CAUSES.find(([sign]) => sign.test(said))?.[1] ??
    (isNodeMissing && 'Node was not found there. Install it, or give its path as `nodePath`.');
  return cause
    ? { code: 'SPAWN_FAILED', message: `${cause} ${said}` }
    : { code: 'RUNNER_LOST', message: `it ended before Node answered ${said}.` };
}

function prompted(text: string): Failure {
  return { code: 'SPAWN_FAILED', message: `it asked "${lastLine(text)}". ${NO_PROMPTS}` };
}

function timedOut({ connectTimeout }: RemoteSettings, text: string): Failure {
  const last = text.trim() ? ` It last printed "${lastLine(text)}".` : '';
  return {
    code: 'RUNNER_LOST',
    message: `nothing answered within the \`connectTimeout\` of ${connectTimeout} ms.${last}`,
  };
}

function lastLine(text: string): string {
  return text.trim().split('\n').at(-1)!;
}
