/**
 * A running helper, however it was launched. Messages must cross by structured clone, in order.
 *
 * @example
 * const launch = (file: string): HelperProcess => {
 *   const child = utilityProcess.fork(file);
 *   return {
 *     send: (message) => child.postMessage(message),
 *     onMessage: (listener) => child.on('message', listener),
 *     onExit: (listener) => child.on('exit', (code) => listener(`exit code ${code}`)),
 *     kill: () => child.kill(),
 *   };
 * };
 */
export interface HelperProcess {
  send(message: unknown): void;
  onMessage(listener: (message: unknown) => void): void;
  /** Also when it fails to start. The reason goes into the error of the runs that are lost. */
  onExit(listener: (reason: string) => void): void;
  kill(): void;
  /** Whether the helper should keep the host alive. */
  keepAlive?(wanted: boolean): void;
}
