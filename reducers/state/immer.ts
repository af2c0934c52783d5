import { Immer, isDraft, original, type Draft } from 'immer';

/**
 * Immer's `produce`, without its freezing of the whole result. The top page of each table must stay unfrozen (see
 * `Table`), so the reducers call Immer's `freeze` on what they add.
 */
export const produce: Immer['produce'] = new Immer({ autoFreeze: false }).produce;

/** The value as it was before this action, without Immer's proxy around it. */
export function undrafted<Value>(value: Value): Value {
  return isDraft(value) ? original<Value>(value as Draft<Value>) : value;
}
