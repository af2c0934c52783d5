import fc from 'fast-check';
import { expect, test } from 'vitest';
import { connectEngine } from '../../../src/bridge.js';
import {
  cancelRun,
  cancelTasks,
  discardBuffer,
  mapAndRun,
  releaseBuffer,
  runTasks,
  selectHeldRuns,
  selectProblems,
  selectRuns,
  setMappings,
  startBuffer,
} from '../../../src/index.js';
import { connect, PATIENTLY, rawClient, serve } from '../../rig/bridge.js';
import { testEngine, until } from '../../rig/engine.js';

const options = {
  mappings: [
    {
      command: 'echo',
      alias: 'g',
      mappings: [
        { command: 'status', alias: 's' },
        { command: 'log', alias: 'l', mappings: [{ command: 'deep', alias: 'd' }] },
        { command: 'show', alias: 'show' },
      ],
    },
    { command: 'echo', alias: 'wait', hold: true },
  ],
  tasks: { build: [{ run: 'wait' }], deploy: [{ run: 'true' }] },
};
const onlyHashes = (args) => args.every((word) => (word === 'boom' ? JSON.parse('{secret') : /^[0-9a-f]+$/.test(word)));
const access = {
  allow: [
    'g s',
    'wait',
    'cat',
    { alias: 'g l', args: true },
    { alias: 'g show', args: onlyHashes },
    { tasks: 'build' },
  ],
  options: ['timeout'],
};

test.each([
  ['g s', 'status'],
  [['g', 'l', '-3', '$(id)'], 'log -3 $(id)'],
  ['g show abc123 | g s', 'status'],
])('allows %j', async (command, stdout) => {
  const { remote } = await connect(testEngine(options), access);
  expect((await remote.dispatch(mapAndRun(command, { timeout: 60_000, cwd: undefined })).unwrap()).stdout).toBe(stdout);
});

test('allows nothing by default', async () => {
  const { remote } = await connect(testEngine(options));
  expect((await remote.dispatch(mapAndRun('g s'))).error.code).toBe('FORBIDDEN');
});

test('refuses all the rest, and the host records none of it', async () => {
  const engine = testEngine(options);
  const other = engine.run('wait');
  const { remote } = await connect(engine, access);
  const steps = engine.history.length;
  const refused = [
    ...[
      'g',
      'g s -v',
      'g -c x s',
      'g l d',
      'g show --output=x',
      'g show boom',
      'cat',
      'id',
      'g s | id',
      'id | g s',
      'A=1 g s',
      'g s | A=1 g l',
      'g s; id',
      '',
    ].map((command) => mapAndRun(command)),
    ...[
      { env: { A: '1' } },
      { cwd: '/' },
      { shell: true },
      { stdout: { file: 'x' } },
      { inputFile: 'x' },
      { hold: false },
    ].map((each) => mapAndRun('g s', each)),
    { ...mapAndRun('g s'), meta: { id: 'mine', at: 1 } },
    { type: 'MAP_AND_RUN', payload: { command: 'g s', stages: [{ argv: ['id'] }] } },
    setMappings([]),
    { type: 'EXEC_REQUEST', payload: { id: other.id } },
    { type: 'RUN_FINISHED', payload: { id: other.id, status: 'succeeded' } },
    { type: 'TASK_APPROVED', payload: { id: other.id } },
    { type: 'app/anything' },
    runTasks('deploy'),
    runTasks([{ run: 'g s' }]),
    runTasks('build', { context: { a: 1 } }),
    runTasks('build', { onFailure: 'continue' }),
    startBuffer(),
    releaseBuffer(other.id),
    discardBuffer(),
    cancelRun(other.id),
  ];
  for (const action of refused) {
    const { status, error } = await remote.dispatch(action);
    expect([action, status, error.code]).toEqual([action, 'failed', 'FORBIDDEN']);
    expect(error.message).not.toContain('JSON');
  }
  expect(engine.history.length).toBe(steps);
});

test("an engine's default shell does not turn allowed words into code", async () => {
  const { remote } = await connect(testEngine({ ...options, defaults: { shell: true } }), access);
  expect((await remote.dispatch(mapAndRun('g l "$(echo ran)"'))).stdout).toBe('log $(echo ran)');
});

test("a window cancels its own, and another's only with a grant", async () => {
  const engine = testEngine(options);
  const [own, plain, granted] = await Promise.all(
    [access, {}, { cancelOthers: true, buffer: true }].map((each) => connect(engine, each)),
  );
  const handles = [mapAndRun('wait'), mapAndRun('wait'), mapAndRun('wait'), runTasks('build')].map(own.remote.dispatch);
  await until(own.remote, (state) => selectHeldRuns(state).length === 4);
  for (const action of [cancelRun(handles[0].id), cancelTasks(handles[3].id)])
    expect((await plain.remote.dispatch(action)).error.code).toBe('FORBIDDEN');
  expect((await own.remote.dispatch(cancelTasks(`${handles[3].id}.1`))).error.code).toBe('FORBIDDEN');
  handles[0].cancel();
  handles[3].cancel();
  granted.remote.dispatch(cancelRun(handles[1].id));
  granted.remote.dispatch(releaseBuffer(handles[2].id));
  expect((await Promise.all(handles)).map(({ status }) => status)).toEqual([
    'cancelled',
    'cancelled',
    'succeeded',
    'cancelled',
  ]);
});

test('a bad rule is refused by name', () => {
  expect(() => serve(testEngine(), { allow: [{ alias: 'g', arg: true }] })).toThrow('access.allow[0].arg is not known');
  expect(() => serve(testEngine(), { options: ['cdw'] })).toThrow('is not a run option');
});

test('malformed messages change nothing, and the port goes on working', async () => {
  const engine = testEngine(options);
  const { port } = serve(engine, access);
  const { send } = rawClient(port);
  const type = fc.constantFrom('MAP_AND_RUN', 'RUN_TASKS', 'CANCEL_RUN', 'RELEASE_ACTION_BUFFER');
  const payload = fc.oneof(fc.anything(), fc.record({ command: fc.anything(), options: fc.anything() }));
  const action = fc.oneof(fc.anything({ withMap: true, withBigInt: true }), fc.record({ type, payload }));
  let number = 0;
  for (const [junk, kind, each] of fc.sample(
    fc.tuple(fc.anything(), fc.constantFrom('ack', 'sync', 'update', 'x'), action),
    { seed: 8, numRuns: 400 },
  )) {
    port.postMessage(junk);
    send({ type: kind, number: junk });
    send({ type: 'request', number: ++number, action: each });
  }
  const cyclic = { type: 'MAP_AND_RUN' };
  send({ type: 'request', number: number + 1, action: Object.assign(cyclic, { payload: cyclic }) });
  const remote = await connectEngine(port, PATIENTLY);
  let result;
  // The junk has used up this port's rate for a moment.
  do result = await remote.dispatch(mapAndRun('g s'));
  while (result.error?.code === 'LIMIT');
  expect(result.stdout).toBe('status');
  expect([selectRuns(engine.store.getState()).length, selectProblems(engine.store.getState())]).toEqual([1, []]);
});

test('an oversized request is refused at either end, and a repeated one runs once', async () => {
  const engine = testEngine(options);
  const huge = mapAndRun(['g', 'l', 'x'.repeat(300_000)]);
  expect((await (await connect(engine, access)).remote.dispatch(huge)).error.code).toBe('LIMIT');
  const { send, next } = rawClient(serve(engine, access).port);
  for (const [number, action] of [
    [1, mapAndRun('wait')],
    [1, mapAndRun('wait')],
    [2, huge],
  ])
    send({ type: 'request', number, action });
  expect((await next(({ replies }) => replies?.length)).replies[0].error.code).toBe('LIMIT');
  expect(selectRuns(engine.store.getState())).toHaveLength(1);
});

test('a flood is bounded, and a client that never reads its refusals is dropped', async () => {
  const engine = testEngine(options);
  const { send, next } = rawClient(serve(engine, access).port);
  // 1,000 are taken, and the host keeps 4,000 refusals.
  for (let number = 1; number <= 5001; number++) send({ type: 'request', number, action: mapAndRun('wait') });
  await next(({ type }) => type === 'bye');
  expect(selectRuns(engine.store.getState())).toHaveLength(1000);
  expect((await (await connect(engine, access)).remote.dispatch(mapAndRun('g s'))).status).toBe('succeeded');
});

test('a window with too many pending is told so, and can still cancel', async () => {
  const { remote } = await connect(testEngine(options), access);
  const handles = Array.from({ length: 1001 }, () => remote.dispatch(mapAndRun('wait')));
  expect((await handles[1000]).error.code).toBe('LIMIT');
  handles[0].cancel();
  expect((await handles[0]).status).toBe('cancelled');
});
