/**
 * Freezes plain data and all that it holds. What is frozen already is taken to be so throughout.
 * Immer has the same function, but it would bring the rest of Immer into every window's bundle.
 */
export function freeze<Value>(value: Value): Value {
  if (typeof value !== 'object' || Object.isFrozen(value)) return value;
  Object.freeze(value);
  for (const key in value) freeze(value[key]);
  return value;
}
