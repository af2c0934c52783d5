import { format } from 'node:util';
import { paintFor, type Style } from '../../renderers/terminal.js';
import type { PackLog } from '../context.js';

const plain = (...values: unknown[]): void => void process.stdout.write(`${format(...values)}\n`);
const info = logger('stdout', 'cyan');
const success = logger('stdout', 'green');
const warning = logger('stderr', 'yellow');
const error = logger('stderr', 'red');

export const log: PackLog = {
  log: plain,
  info,
  success,
  warning,
  error,
  logAndExit: andExit(plain),
  infoAndExit: andExit(info),
  successAndExit: andExit(success),
  warningAndExit: andExit(warning),
  errorAndExit: andExit(error, 1),
  emptyLine: () => plain(),
};

export function prepareOutput(): void {
  for (const stream of [process.stdout, process.stderr]) {
    // Node queues what a full pipe will not take. An exit would drop it, and the output of `exec` would overtake it.
    (stream as { _handle?: { setBlocking?: (on: boolean) => void } })._handle?.setBlocking?.(true);
    stream.on('error', (failure: NodeJS.ErrnoException) => {
      if (failure.code !== 'EPIPE') throw failure;
      // The reader has left, as in `cmdux notes/show | head`. This is how a shell reports SIGPIPE.
      process.exit(141);
    });
  }
}

function logger(name: 'stdout' | 'stderr', style: Style): PackLog['info'] {
  return (message, cause) => {
    const stream = process[name];
    stream.write(`${paintFor(stream)(style, format(message))}\n`);
    if (cause) stream.write(`${format(cause)}\n`);
  };
}

function andExit(say: (...values: [unknown]) => void, code?: number): (...values: unknown[]) => never {
  return (...values) => {
    say(...(values as [unknown]));
    process.exit(code ?? process.exitCode);
  };
}
