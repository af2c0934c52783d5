import { configureStore } from '@reduxjs/toolkit';
import { describe, expect, test } from 'vitest';
import { createBufferActionsMiddleware, discardBuffer, releaseBuffer, startBuffer } from '../../../src/core.js';

function bufferedStore(options) {
  const store = configureStore({
    reducer: (seen = [], { type }) => (type.startsWith('@@') ? seen : [...seen, type]),
    middleware: (getDefault) => getDefault().concat(createBufferActionsMiddleware(options)),
  });
  const send = (...actions) => actions.forEach((each) => store.dispatch(each.type ? each : { type: each }));
  const when = (type, ...actions) => {
    const stop = store.subscribe(() => store.getState().at(-1) === type && (stop(), send(...actions)));
  };
  return { store, send, when, letters: () => store.getState().filter((type) => type.length === 1) };
}
const named = (type, meta) => ({ type, meta: { id: type, ...meta } });
const all = { startBuffered: true, bufferedActionTypes: 'all' };

test('holds nothing by default', () => {
  const { send, letters } = bufferedStore();
  send(startBuffer(), 'A');
  expect(letters()).toEqual(['A']);
});

test('holds only the listed types, lets control actions through, and can be restarted', () => {
  const { store, send } = bufferedStore({
    bufferedActionTypes: ['A'],
    startBufferActionType: 'WAIT',
    releaseBufferActionType: 'GO',
  });
  send('WAIT', 'A', 'B', { type: 'GO', payload: 'anything' }, 'A', 'WAIT', 'A');
  expect(store.getState()).toEqual(['WAIT', 'B', 'GO', 'A', 'A', 'WAIT']);
  send('GO');
  expect(store.getState().slice(-2)).toEqual(['GO', 'A']);
});

test('keeps a buffer for each store that uses it', () => {
  const buffer = createBufferActionsMiddleware(all);
  const make = () => configureStore({ reducer: (n = 0, { type }) => n + (type === 'A'), middleware: () => [buffer] });
  const [one, other] = [make(), make()];
  one.dispatch({ type: 'A' });
  other.dispatch(releaseBuffer());
  expect([one.getState(), other.getState()]).toEqual([0, 0]);
});

test('refuses a misspelt option and ids that are no array', () => {
  expect(() => createBufferActionsMiddleware({ startBufered: true })).toThrow('Did you mean "startBuffered"?');
  const { send, letters } = bufferedStore(all);
  expect(() => send('A', { type: 'RELEASE_ACTION_BUFFER', payload: { ids: 'A' } })).toThrow('must be an array');
  expect(letters()).toEqual([]);
});

describe('during a release', () => {
  test.each(['A', 'RELEASE_ACTION_BUFFER'])('what %s causes goes behind what still waits', (cause) => {
    const { send, when, letters } = bufferedStore(all);
    when(cause, 'C');
    send('A', 'B', releaseBuffer());
    expect(letters()).toEqual(['A', 'B', 'C']);
  });

  test('a restart keeps the rest held, in order', () => {
    const { send, when, letters } = bufferedStore(all);
    when('A', 'C', startBuffer(), 'D');
    send('A', 'B', releaseBuffer());
    expect(letters()).toEqual(['A']);
    send(releaseBuffer());
    expect(letters()).toEqual(['A', 'B', 'C', 'D']);
  });

  test('a second release sends nothing twice', () => {
    const { send, when, letters } = bufferedStore(all);
    when('A', startBuffer(), 'C', releaseBuffer());
    send('A', 'B', releaseBuffer());
    expect(letters()).toEqual(['A', 'B', 'C']);
  });

  test('a subscriber that throws loses nothing, and its error reaches the dispatcher', () => {
    const { store, send, letters } = bufferedStore(all);
    send('A', 'B');
    store.subscribe(() => JSON.parse('{'));
    expect(() => send(releaseBuffer())).toThrow(SyntaxError);
    expect(letters()).toEqual(['A', 'B']);
  });
});

test('releases by id in arrival order, discards by id, and goes on holding', () => {
  const { send, letters } = bufferedStore(all);
  send(named('A'), named('B'), named('C'), named('D'), releaseBuffer(['C', 'A', 'unknown']), discardBuffer('B'), 'E');
  expect(letters()).toEqual(['A', 'C']);
  send(releaseBuffer([]));
  expect(letters()).toEqual(['A', 'C']);
  send(releaseBuffer());
  expect(letters()).toEqual(['A', 'C', 'D', 'E']);
});

test('meta.hold waits for its own id, and does not hold up others', () => {
  const { send, letters } = bufferedStore({ bufferedActionTypes: 'all' });
  send(named('A', { hold: true }), 'B', startBuffer(), 'C', releaseBuffer(), 'D');
  expect(letters()).toEqual(['B', 'C', 'D']);
  send(releaseBuffer('A'));
  expect(letters()).toEqual(['B', 'C', 'D', 'A']);
});
