import fc from 'fast-check';
import { expect, test } from 'vitest';
import { commandsReducer } from '../../../reducers/state/reducer.js';
import { allItems, getItem } from '../../../reducers/state/table.js';
import { planTasks } from '../../../reducers/tasks/plan.js';
import { isOver } from '../../../reducers/tasks/task.js';

const rarely = fc.nat(5).map((number) => number === 0);
const settings = {
  concurrent: fc.constantFrom(false, true, true, 1, 2.5),
  onFailure: fc.constantFrom(undefined, 'cancel', 'finish', 'continue'),
};
const common = { always: rarely, allowFailure: rarely, picks: fc.array(fc.nat(), { maxLength: 2 }) };
const leaf = fc
  .record({ ...common, run: fc.constant('x'), isService: rarely, keep: fc.boolean() })
  .map(({ isService, keep, ...task }) => (isService ? { ...task, ready: 'up', keep } : task));
const members = (depth) =>
  fc.array(
    depth === 0 ? leaf : fc.oneof(leaf, leaf, fc.record({ ...common, ...settings, tasks: members(depth - 1) })),
    { maxLength: 5 },
  );

/** Gives every task an id, and needs that mostly point backwards, so that most graphs have no cycle. */
function withNeeds(list) {
  const [done, all] = [[], []];
  const visit = (task) => {
    task.tasks?.forEach(visit);
    task.id = `t${all.push(task)}`;
    const outside = done.filter((other) => !contains(task, other));
    task.needs = outside.length > 0 && !task.tasks ? task.picks.map((pick) => outside[pick % outside.length].id) : [];
    done.push(task);
  };
  const contains = (group, task) => group.tasks?.some((each) => each === task || contains(each, task));
  list.tasks.forEach(visit);
  if (all.length > 1 && all[0].picks[0] % 4 === 0) all[0].needs.push(all[1 + (all[0].picks[0] % (all.length - 1))].id);
  return list;
}

/** Plays the middleware's part, with `choose` picking what happens next, and checks every step. */
function play(list, choose) {
  const { plan, definitions } = planTasks(list);
  const idOf = (index) => (index ? `L.${index}` : 'L');
  let state = commandsReducer(undefined, { type: 'RUN_TASKS', payload: { plan }, meta: { id: 'L', at: 0 } });
  const taskAt = (index) => getItem(state.tasks, idOf(index));
  const passed = (index) => isOver(taskAt(index)) || taskAt(index).status === 'ready';
  const wentWell = (index) =>
    ['succeeded', 'skipped', 'ready'].includes(taskAt(index).status) ||
    (taskAt(index).status === 'failed' && plan[index].allowFailure);
  let troubled = false;
  let wasCancelled = false;

  while (!isOver(taskAt(0))) {
    const moves = allItems(state.schedule).flatMap(({ id, phase, stop, outcome, links, isRestarting }) => {
      const end = (status) => ['TASK_FINISHED', { id, status }];
      if (phase === 'drained') return [end(outcome)];
      if (isRestarting && phase === 'ready' && !stop) return [choose(8) ? ['TASK_READY', { id }] : end('failed')];
      if (phase === 'ready' && !stop && choose(6) === 0) return [['TASK_RESTARTING', { id, delay: 0 }]];
      if (phase === 'ready') return stop ? [end('succeeded')] : choose(30) === 0 ? [end('failed')] : [];
      if (phase !== 'active') return [];
      if (stop) return [end('cancelled')];
      if (choose(8) === 0) return [end(choose(2) ? 'failed' : 'skipped')];
      return [
        { group: ['TASK_OPENED', { id }], service: ['TASK_READY', { id }], command: end('succeeded') }[links.kind],
      ];
    });
    // A list that is kept has done all its other work, and ends only when it is cancelled.
    if (moves.length === 0 && !wasCancelled && plan.some(({ keep }, at) => keep && taskAt(at).status === 'ready')) {
      const isCleanUp = (at) => at > 0 && (plan[at].afterKept || isCleanUp(plan[at].parent));
      expect(plan.filter((_, at) => at > 0 && !passed(at) && !isCleanUp(at))).toEqual([]);
      moves.push(['CANCEL_TASKS', { id: 'L' }]);
    }
    expect(moves, 'the list is stuck').not.toEqual([]);
    const [type, payload] =
      choose(40) === 0 ? ['CANCEL_TASKS', { id: idOf(choose(plan.length)) }] : moves[choose(moves.length)];
    troubled ||= type === 'CANCEL_TASKS' || payload.status === 'failed';
    wasCancelled ||= type === 'CANCEL_TASKS' && payload.id === 'L';
    const before = plan.map((_, index) => taskAt(index));
    state = commandsReducer(state, { type, payload, meta: { at: 1, cmdux: 'engine' } });

    plan.forEach(({ parent, needs, always }, index) => {
      const siblings = plan.flatMap((other, at) => (other.parent === parent ? [at] : []));
      if (plan[index].keep && taskAt(index).status === 'ready' && !troubled)
        expect(getItem(state.schedule, idOf(index)).stop, 'a kept service was stopped').toBe(false);
      if (isOver(before[index])) expect(taskAt(index), 'it ended twice').toBe(before[index]);
      if (before[index].status !== 'waiting' || taskAt(index).status !== 'running') return;
      expect(taskAt(parent).status).toBe('running');
      expect(needs.every(always ? passed : wentWell), 'it started before its needs').toBe(true);
      const { concurrent } = definitions[parent];
      const running = siblings.filter((at) => taskAt(at).status === 'running' && !taskAt(at).restarts);
      expect(running.length).toBeLessThanOrEqual(concurrent === true ? Infinity : concurrent || 1);
      const inWrittenOrder = !concurrent && plan.every((task, at) => task.needs.every((need) => need < at));
      const earlier = siblings.filter((at) => at < index && !taskAt(at).restarts);
      if (inWrittenOrder) expect(earlier.every(passed), 'it jumped the line').toBe(true);
    });
  }

  const tasks = plan.map((_, index) => taskAt(index));
  expect(tasks.every(isOver)).toBe(true);
  expect(allItems(state.schedule)).toEqual([]);
  if (!troubled) expect(tasks.filter(({ status }) => status !== 'succeeded' && status !== 'skipped')).toEqual([]);
  const excused = (index) => index > 0 && (plan[index].allowFailure || excused(plan[index].parent));
  if (tasks.some(({ status }, index) => status === 'failed' && !excused(index))) expect(tasks[0].status).toBe('failed');
}

test('on random graphs, order is respected, no limit is passed, and every task ends once', () => {
  let played = 0;
  fc.assert(
    fc.property(
      fc.record({ ...settings, tasks: members(2) }),
      fc.infiniteStream(fc.noBias(fc.nat())),
      (list, numbers) => {
        try {
          planTasks((list = withNeeds(structuredClone(list))));
        } catch (error) {
          return void expect(error.message).toContain('wait for each other');
        }
        played++;
        play(list, (count) => numbers.next().value % count);
      },
    ),
    { seed: 4, numRuns: Number(process.env.PROPERTY_RUNS ?? 600) },
  );
  expect(played).toBeGreaterThan(300);
});

test.each([
  [
    [
      { id: 'a', needs: 'b' },
      { id: 'b', needs: 'c' },
      { id: 'c', needs: 'a' },
    ],
    /(\w) → \w → \w → \1\./,
  ],
  [[{ id: 'a', needs: 'a' }], 'a → a'],
  [[{ id: 'g', tasks: [{ id: 'a', needs: 'g' }] }], 'g → a → g'],
  [
    [{ title: 'G', tasks: [{ id: 'a', needs: 'biuld' }] }, { id: 'build' }],
    'G › a needs "biuld", but no task has that id. Did you mean "build"?',
  ],
  [[{ id: 'a' }, { tasks: [{ id: 'a' }] }], 'Two tasks have the id "a"'],
])('refuses a graph that cannot run: %#', (tasks, message) => {
  expect(() => planTasks({ tasks, concurrent: true })).toThrow(message);
});
