import { constants } from 'node:os';

export function isSignal(signal: string | number): boolean {
  return typeof signal === 'number'
    ? Object.values(constants.signals).includes(signal)
    : Object.hasOwn(constants.signals, signal);
}
