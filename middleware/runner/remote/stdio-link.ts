import { delimiter, dirname, join } from 'node:path';
import { withFarPaths } from '../far-paths.js';
import type { HostLink } from '../helper/host-link.js';
import type { Request } from '../helper/protocol.js';
import { Watchdog } from '../helper/watchdog.js';
import type { JobStage } from '../runner.js';
import { isWindows } from '../tree/windows.js';
import { FrameReader, writeFrames } from './frames.js';

/** The helper's first argument when its host is at the other end of stdin and stdout. The second is `silenceTimeout`. */
export const STDIO_ARGUMENT = 'cmdux-remote';

/** The far side's channel to a `remoteRunner`. */
export function linkByStdio(silenceTimeout: number, onGone: () => void): HostLink {
  const { stdin, stdout } = process;
  const start = process.cwd();
  putNodeOnPath();
  watchStreams(silenceTimeout, onGone);
  return {
    send: (reports) => writeFrames(stdout, reports as unknown[]),
    onMessage(listener) {
      const frames = new FrameReader();
      stdin.on('data', (chunk: Buffer) => listener(frames.read(chunk).map((each) => adopt(each as Request, start))));
    },
  };
}

/** From the start, since the connection may drop before the host's hello. */
function watchStreams(silenceTimeout: number, onGone: () => void): void {
  const watchdog = new Watchdog({ maxSilence: () => silenceTimeout, onSilent: onGone });
  watchdog.start();
  process.stdin.on('data', () => watchdog.heard());
  process.stdin.on('end', onGone).on('error', onGone);
  process.stdout.on('error', onGone);
}

/** Fills in what the host cannot know of this machine. */
function adopt(request: Request, start: string): Request {
  if (request.type === 'hello') return { ...request, appFiles: [join(start, 'package.json')] };
  if (request.type === 'find') return { ...request, stage: withFarPaths(request.stage, start) };
  if (request.type !== 'start') return request;
  const stages = request.job.stages.map((stage) => withPosixShell(withFarPaths(stage, start)));
  return { ...request, job: { ...request.job, stages } };
}

/** The host's policy has read the source as `sh`, so cmd.exe must not get it. */
function withPosixShell(stage: JobStage): JobStage {
  return isWindows && stage.shell === true ? { ...stage, shell: 'sh' } : stage;
}

/** A Node that was named by `nodePath` serves `node: true` too, if the PATH has no other. */
function putNodeOnPath(): void {
  const { PATH } = process.env;
  const directory = dirname(process.execPath);
  if (PATH && !PATH.split(delimiter).includes(directory)) process.env.PATH = PATH + delimiter + directory;
}
