import fc from 'fast-check';
import { expect, test, vi } from 'vitest';
import { createRecordsSelector } from '../../../reducers/state/create-records-selector.js';
import { initialState } from '../../../reducers/state/state.js';
import { allItems, editItems, emptyTable } from '../../../reducers/state/table.js';

const rootOf = (runs) => ({ commands: { ...initialState, runs } });
const record = (order, isChosen) => ({ id: `a-${order}`, order, isChosen });

test('it gives the chosen records in order, whichever state it saw before', () => {
  const edit = fc.tuple(fc.nat(80), fc.constantFrom(true, true, false, undefined));
  const move = fc.tuple(fc.nat(), fc.array(edit, { maxLength: 70, size: 'max' }));
  fc.assert(
    fc.property(fc.array(move), (moves) => {
      const select = createRecordsSelector(
        ({ runs }) => runs,
        ({ isChosen }) => isChosen,
      );
      const tables = [emptyTable];
      for (const [from, edits] of moves) {
        const items = edits.map(([order, isChosen]) =>
          isChosen === undefined ? `a-${order}` : record(order, isChosen),
        );
        tables.push(editItems(tables[from % tables.length], items));
        const expected = allItems(tables.at(-1)).filter(({ isChosen }) => isChosen);
        expect(select(rootOf(tables.at(-1)))).toEqual(expected.sort((one, other) => one.order - other.order));
      }
    }),
    { seed: 13 },
  );
});

test('it looks only at the records that changed, and keeps its array when none of them is chosen', () => {
  const isChosen = vi.fn((item) => item.isChosen);
  const select = createRecordsSelector(({ runs }) => runs, isChosen);
  const table = editItems(
    emptyTable,
    Array.from({ length: 5000 }, (_, order) => record(order, order === 7)),
  );
  const before = select(rootOf(table));
  isChosen.mockClear();
  expect(select(rootOf(editItems(table, [record(9, false)])))).toBe(before);
  expect(isChosen).toHaveBeenCalledTimes(2);
});
