import { constants } from 'node:os';

/** What a shell exits with when its command died of `SIGPIPE`. */
export const SIGPIPE_EXIT_CODE = 141;

export function isSignal(signal: string | number): boolean {
  return typeof signal === 'number'
    ? Object.values(constants.signals).includes(signal)
    : Object.hasOwn(constants.signals, signal);
}

export function signalName(signal: string | number): string {
  if (typeof signal === 'string') return signal;
  return Object.entries(constants.signals).find(([, number]) => number === signal)?.[0] ?? String(signal);
}
