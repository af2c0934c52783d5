import fc from 'fast-check';
import { expect, test } from 'vitest';
import { placeArgs } from '../../../reducers/tasks/place-args.js';
import { runTasks, selectHeldRuns, selectRuns } from '../../../src/index.js';
import { connect } from '../../rig/bridge.js';
import { testEngine, until } from '../../rig/engine.js';

const AWKWARD = [
  'a b',
  "it's",
  '"q"',
  '$HOME',
  '`echo x`',
  '$(echo x)',
  '; echo x',
  '*',
  '~',
  '',
  '\\',
  'a\nb',
  '%args%',
  '2',
  '#',
];
const PRINT = "printf '<%s>'";
const each = (words) => words.map((word) => `<${word}>`).join('');

async function outputs(list, args, tasks) {
  const engine = testEngine({ tasks: { list, ...tasks } });
  await engine.dispatch(runTasks('list', { args })).unwrap();
  return selectRuns(engine.store.getState()).map(({ stdout }) => stdout);
}

test.each([
  ['a string', `true && ${PRINT}`],
  ['a YAML block', `true\n${PRINT}\n`],
  ['a command', [{ run: `A='b c' ${PRINT}` }]],
  ['words', [{ run: ['printf', '<%s>'] }]],
  ['a pipeline', [{ run: `${PRINT} %args% | cat` }]],
  ['a shell command', [{ run: `${PRINT} %args%>/dev/stdout`, options: { shell: 'bash' } }]],
  ['a use', [{ use: 'print' }]],
])('arguments reach %s as data', async (_, list) => {
  expect(await outputs(list, AWKWARD, { print: PRINT })).toEqual([each(AWKWARD)]);
});

test('any words survive any quotes around %args%', async () => {
  const word = fc.string({ unit: fc.constantFrom(...'a1 \'"\\$`(){}!#;&|<>*~=\n') });
  const list = `${PRINT} %args% "x%args%" 'y%args%' && v="%args%" && ${PRINT} "$v"`;
  const survives = async (args) => {
    const joined = args.join(' ');
    expect(await outputs(list, args)).toEqual([each([...args, `x${joined}`, `y${joined}`, joined])]);
  };
  await fc.assert(fc.asyncProperty(fc.array(word, { minLength: 1, maxLength: 4 }), survives), { seed: 1, numRuns: 40 });
});

test('in a longer list they go only where %args% stands, also in a used list', async () => {
  const list = ['echo one', { run: 'echo two %args% end' }, { use: 'plain' }, { use: 'placed' }];
  const tasks = { plain: 'echo plain', placed: 'echo %args% placed' };
  expect(await outputs(list, ['x'], tasks)).toEqual(['one\n', 'two x end\n', 'plain\n', 'x placed\n']);
  expect(await outputs(list, [], tasks)).toEqual(['one\n', 'two end\n', 'plain\n', 'placed\n']);
});

test('a use may give arguments of its own, and runs once for each set of them', async () => {
  const list = [['a', '%args%'], ['b'], ['a', 'x']].map((args) => ({ use: 'say', args }));
  expect(await outputs(list, ['x'], { say: 'echo' })).toEqual(['a x\n', 'b\n']);
});

test.each([
  [['echo a', 'echo b'], 'The list "list" takes no arguments'],
  [[{ task() {} }], 'takes no arguments'],
  [[{ run: '%args% a' }], 'where the name of a program goes'],
  [[{ run: ['%args%'] }], 'where the name of a program goes'],
  ['echo a;', 'where the shell expects a command'],
  ['echo a # note', 'behind a comment'],
  ['echo `echo %args%`', 'in a substitution'],
  ['echo "${A:-%args%}"', 'in a substitution'],
  ['eval echo', 'where they become source'],
  [[{ run: 'echo', options: { shell: 'fish' } }], 'Cannot pass arguments safely through fish'],
])('%j refuses arguments before anything runs', async (list, message) => {
  const engine = testEngine({ tasks: { list } });
  const { error } = await engine.runTasks('list', { args: ['x'] });
  expect(error).toMatchObject({ code: 'BAD_INPUT', message: expect.stringContaining(message) });
  expect(selectRuns(engine.store.getState())).toEqual([]);
});

test('cmd.exe gets them quoted, and PowerShell in variables', () => {
  expect(placeArgs('tool %args%', ['a&b', '%PATH%', 'c'], 'cmd.exe').command).toBe(
    'tool "a&b" "%%cd:~,%PATH%%cd:~,%" c',
  );
  expect(() => placeArgs('tool %args%', ['a"b'], 'cmd.exe')).toThrow('safely through cmd.exe');
  const { command, env } = placeArgs('Write-Output %args%', ['$(x)'], 'pwsh');
  expect(command).not.toContain('$(x)');
  expect(Object.values(env)).toEqual(['$(x)']);
});

test("the policy and a mapping's hold judge the command with its arguments", async () => {
  const engine = testEngine({
    tasks: { say: 'true && echo' },
    policy: { deny: ['echo forbidden'] },
    mappings: { alias: 'echo', command: 'echo', mappings: [{ alias: 'held', command: 'held', hold: true }] },
  });
  expect((await engine.runTasks('say', { args: ['forbidden'] })).tasks[0].error.code).toBe('FORBIDDEN');
  expect((await engine.runTasks('say', { args: ['; echo forbidden'] })).status).toBe('succeeded');
  void engine.runTasks('say', { args: ['held'] });
  expect((await until(engine.store, (state) => selectHeldRuns(state)[0])).command).toBe('true && echo held');
});

test('a window sends arguments only where its rule grants them', async () => {
  const engine = testEngine({ tasks: { none: 'echo', any: 'echo', some: 'echo' } });
  const allow = [{ tasks: 'none' }, { tasks: 'any', args: true }, { tasks: 'some', args: ([word]) => word === 'ok' }];
  const { remote } = await connect(engine, { allow });
  const send = async (name, args) => (await remote.dispatch(runTasks(name, { args }))).error?.code;
  expect([await send('none', ['x']), await send('some', ['x']), await send('any', 'x')]).toEqual(
    Array(3).fill('FORBIDDEN'),
  );
  expect([await send('any', ['x']), await send('some', ['ok'])]).toEqual([undefined, undefined]);
  expect(selectRuns(engine.store.getState()).map(({ stdout }) => stdout)).toEqual(['x\n', 'ok\n']);
});
