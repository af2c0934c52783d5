import { delimiter, dirname, join } from 'node:path';
import { withFarPaths, withPosixShell } from '../far-stage.js';
import type { HostLink } from '../helper/host-link.js';
import type { Report, Request } from '../helper/protocol.js';
import { Watchdog } from '../helper/watchdog.js';
import { FrameReader, writeFrames } from './frames.js';
import { OrphanGuard } from './orphan-guard.js';

/** The helper's first argument when its host is at the other end of stdin and stdout. The second is `silenceTimeout`. */
export const STDIO_ARGUMENT = 'cmdux-remote';

/** The far side's channel to a `remoteRunner`. */
export function linkByStdio(silenceTimeout: number, onGone: () => void): HostLink {
  const { stdin, stdout } = process;
  const start = process.cwd();
  putNodeOnPath();
  watchStreams(silenceTimeout, onGone);
  const guard = new OrphanGuard();
  return {
    send(reports) {
      guard.noteReports(reports as Report[]);
      writeFrames(stdout, reports as Report[]);
    },
    onMessage(listener) {
      const frames = new FrameReader();
      stdin.on('data', (chunk: Buffer) => {
        const requests = frames.read(chunk) as Request[];
        for (const request of requests) guard.noteRequest(request);
        listener(requests.map((request) => adopt(request, start)));
      });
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

/** A Node that was named by `nodePath` serves `node: true` too, if the PATH has no other. */
function putNodeOnPath(): void {
  const { PATH } = process.env;
  const directory = dirname(process.execPath);
  if (PATH && !PATH.split(delimiter).includes(directory)) process.env.PATH = PATH + delimiter + directory;
}
