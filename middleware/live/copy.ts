import { deserialize, serialize } from 'node:v8';

/** As `structuredClone`, which a jsdom test environment lacks. */
export function copy<Value>(value: Value): Value {
  return deserialize(serialize(value)) as Value;
}
