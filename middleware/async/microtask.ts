/** As `queueMicrotask`, which Jest's fake timers replace. Nothing can replace a promise's callback. */
export function inMicrotask(callback: () => void): void {
  void Promise.resolve().then(callback);
}
