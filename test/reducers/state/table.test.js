import fc from 'fast-check';
import { expect, test } from 'vitest';
import { allItems, changedItems, editItems, emptyTable, getItem, setItem } from '../../../reducers/state/table.js';

test('behaves as a Map, and reports exactly what changed', () => {
  const id = fc.oneof(fc.constantFrom('__proto__', 'constructor', ''), fc.nat(20).map(String));
  fc.assert(
    fc.property(fc.array(fc.tuple(id, fc.boolean()), { maxLength: 80 }), (steps) => {
      const model = new Map();
      let table = emptyTable;
      for (const [id, keep] of steps) {
        const [old, before, item] = [model.get(id), table, { id }];
        table = keep ? setItem(table, item) : editItems(table, [id]);
        void (keep ? model.set(id, item) : model.delete(id));
        expect(getItem(table, id)).toBe(model.get(id));
        expect(changedItems(before, table)).toEqual(keep ? [[old, item]] : old ? [[old]] : []);
      }
      expect(new Set(allItems(table))).toEqual(new Set(model.values()));
    }),
    { seed: 1 },
  );
});

test('many edits at once are those edits one by one, and leave the old table alone and every page frozen', () => {
  // Numbers that are 32,768 apart share a bucket.
  const id = fc
    .tuple(fc.constantFrom('', 'a-', 'a-1.'), fc.nat(40), fc.nat(2))
    .map(([a, b, c]) => a + (b + c * 32_768));
  const edits = fc.array(fc.oneof(id, fc.record({ id })), { maxLength: 60, size: 'max' });
  const isFrozen = (page) => Object.isFrozen(page) && (!Array.isArray(page) || page.every(isFrozen));
  fc.assert(
    fc.property(edits, edits, (first, second) => {
      const before = editItems(emptyTable, first);
      const saved = JSON.stringify(before);
      const after = editItems(before, second);
      expect(after).toEqual(second.reduce((table, edit) => editItems(table, [edit]), before));
      expect(JSON.stringify(before)).toBe(saved);
      expect(after.every(isFrozen)).toBe(true);
      expect(editItems(after, [])).toBe(after);
    }),
    { seed: 1 },
  );
});

test('with 50,000 records, an update makes under 150 new slots, and removing them all leaves nothing', () => {
  const ids = Array.from({ length: 50_000 }, (_, index) => `abc-${index}`);
  const table = ids.reduce((all, id) => setItem(all, { id }), emptyTable);
  const fresh = (old, now) =>
    old === now || !Array.isArray(now) ? 0 : now.reduce((sum, page, at) => sum + 1 + fresh(old?.[at], page), 0);
  expect(fresh(table, setItem(table, { id: 'abc-7' }))).toBeLessThan(150);
  expect(allItems(table)).toHaveLength(ids.length);
  expect(editItems(table, ids)).toEqual(emptyTable);
});
