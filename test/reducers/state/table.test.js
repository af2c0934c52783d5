import fc from 'fast-check';
import { expect, test } from 'vitest';
import { allItems, changedItems, emptyTable, getItem, removeItem, setItem } from '../../../reducers/state/table.js';

test('behaves as a Map, and reports exactly what changed', () => {
  const id = fc.oneof(fc.constantFrom('__proto__', 'constructor', ''), fc.nat(20).map(String));
  fc.assert(
    fc.property(fc.array(fc.tuple(id, fc.boolean()), { maxLength: 80 }), (steps) => {
      const model = new Map();
      let table = emptyTable;
      for (const [id, keep] of steps) {
        const [old, before, item] = [model.get(id), table, { id }];
        table = keep ? setItem(table, item) : removeItem(table, id);
        void (keep ? model.set(id, item) : model.delete(id));
        expect(getItem(table, id)).toBe(model.get(id));
        expect(changedItems(before, table)).toEqual(keep ? [[old, item]] : old ? [[old]] : []);
      }
      expect(new Set(allItems(table))).toEqual(new Set(model.values()));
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
  expect(ids.reduce(removeItem, table)).toEqual(emptyTable);
});
