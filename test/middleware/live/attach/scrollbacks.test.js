import { expect, test } from 'vitest';
import { Scrollbacks } from '../../../../middleware/live/attach/scrollbacks.js';
import { testEngine } from '../../../rig/engine.js';

const MB = 2 ** 20;
const never = new Promise(() => {});
const fill = (scrollback) => {
  for (let count = 0; count < 32; count++) scrollback.write('stdout', `${'x'.repeat(MB / 16 - 1)}\n`);
};

test('all scrollbacks together stay within 64 MB, and those of ended runs go first', async () => {
  const engine = testEngine();
  const { id } = engine.run('true', { hold: true });
  const scrollbacks = new Scrollbacks({ state: engine.store.getState().commands });
  fill(scrollbacks.open(id, Promise.resolve()));
  await Promise.resolve();
  expect(scrollbacks.get(id).weight / MB).toBeCloseTo(1, 1);

  const running = Array.from({ length: 200 }, (_, index) => scrollbacks.open(`run-${index}`, never));
  running.forEach(fill);
  expect(scrollbacks.get(id)).toBeUndefined();
  expect(running.reduce((sum, { weight }) => sum + weight, 0)).toBeLessThanOrEqual(64 * MB);
  expect(running.filter((each) => each.readAll().length === 0)).toEqual([]);
});

test('a scrollback goes when the state forgets its run', async () => {
  const scrollbacks = new Scrollbacks({ state: testEngine().store.getState().commands });
  scrollbacks.open('forgotten', Promise.resolve());
  await Promise.resolve();
  expect(scrollbacks.get('forgotten')).toBeUndefined();
});

test('output that keeps changing streams is bounded too', () => {
  const scrollback = new Scrollbacks({}).open('a', never);
  for (let count = 0; count < 200_000; count++) scrollback.write(count % 2 ? 'stdout' : 'stderr', 'x');
  expect(scrollback.weight).toBeLessThanOrEqual(4 * MB);
});
