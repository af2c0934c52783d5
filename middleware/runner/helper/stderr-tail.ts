const MAX_LENGTH = 2000;

/** Keeps the end of what a helper prints to stderr. The returned function adds that to the reason why it ended. */
export function keepStderrTail(stderr: NodeJS.ReadableStream | null): (reason: string) => string {
  let tail = '';
  stderr?.setEncoding('utf8');
  stderr?.on('data', (text: string) => (tail = (tail + text).slice(-MAX_LENGTH)));
  return (reason) => (tail.trim() ? `${reason}: ${tail.trim()}` : reason);
}
