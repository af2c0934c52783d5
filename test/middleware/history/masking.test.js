import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import fc from 'fast-check';
import { expect, onTestFinished, test, vi } from 'vitest';
import { Secrets } from '../../../middleware/history/masking/secrets.js';
import { StreamMask } from '../../../middleware/history/masking/stream-mask.js';
import { mapCommand, openHistory, selectRun } from '../../../src/index.js';
import { testEngine, until } from '../../rig/engine.js';
import { scratchDirectory } from '../../rig/processes.js';
import { createPuppet } from '../../rig/puppet.js';

const MASKED = [
  ['x --token=abc y', 'x --token=*** y'],
  ['x --password abc y', 'x --password *** y'],
  ['x --api-key "a b" y', 'x --api-key *** y'],
  ['AWS_SECRET_ACCESS_KEY=abc x', 'AWS_SECRET_ACCESS_KEY=*** x'],
  ['https://me:p@ss@example.invalid/a', 'https://me:***@example.invalid/a'],
  ['redis://:abc@localhost', 'redis://:***@localhost'],
  ['https://ghp_0123456789abcdef@example.invalid', 'https://***@example.invalid'],
  ['/a?access_token=abc&b=1', '/a?access_token=***&b=1'],
  ['Authorization: Bearer abc', 'Authorization: Bearer ***'],
  ['a listed\nsecret b', 'a *** b'],
];
const PLAIN = [
  'ssh://git@example.invalid',
  'http://localhost:80/a@b',
  'sort --key=2',
  '--password-stdin x',
  '--author me',
  'TOKEN_FILE=a',
  'PWD=/a',
  '--token --next',
];

test.each([...MASKED, ...PLAIN.map((text) => [text, text])])('%j becomes %j', (text, expected) => {
  expect(new Secrets(['listed\nsecret']).mask(text)).toBe(expected);
});

test('however text is cut into pieces, it is masked the same', () => {
  const parts = fc.array(fc.constantFrom(...MASKED.map(([text]) => text), ...PLAIN, 'listed', 'x'.repeat(400)), {
    maxLength: 6,
  });
  fc.assert(
    fc.property(parts, fc.infiniteStream(fc.integer({ min: 1, max: 30 })), (chosen, sizes) => {
      const [secrets, text] = [new Secrets(['listed\nsecret']), chosen.join('\n')];
      const mask = new StreamMask(secrets);
      let masked = '';
      for (let at = 0; at < text.length;) masked += mask.write(text.slice(at, (at += sizes.next().value)));
      expect(masked + mask.end()).toBe(secrets.mask(text));
    }),
    { seed: 7, numRuns: 500 },
  );
});

test('a megabyte of near misses passes', () => {
  for (const unit of ['--', '://', '://a:', 'token', '--token ', 'token="']) {
    const mask = new StreamMask(new Secrets(['--------x']));
    expect(mask.write(unit.repeat(2 ** 20 / unit.length)) + mask.end()).not.toBe('');
  }
});

test('no secret reaches the disk, from any place, while the host keeps them', async () => {
  vi.stubEnv('CI_TOKEN', 'hush-inherited');
  onTestFinished(() => vi.unstubAllEnvs());
  const [dir, puppet] = [scratchDirectory(), await createPuppet()];
  const engine = testEngine({
    history: { dir, secrets: ['hush-listed', undefined] },
    mappings: {
      command: 'echo',
      alias: 'login',
      formula: '%command% --password %1%',
      run: { env: { NPM_TOKEN: 'hush-mapping' } },
    },
  });
  engine.dispatch(mapCommand('echo --token=hush-preview'));
  await engine.run('login hush-typed');
  await engine.run(['echo', "--secret=hush it's", 'https://me:hush-url@example.invalid']);
  await engine.run('DB_PASSWORD=hush-prefix printenv DB_PASSWORD CI_TOKEN');
  await engine.run('sh -c cat --password-stdin', { input: 'hush-input\n' });
  await engine.runTasks([
    { run: 'sh -c "echo $API_KEY >&2; exit 1"', options: { env: { API_KEY: 'hush-env' } }, allowFailure: true },
    { title: 'Using hush-listed', task: (_, task) => void (task.output = 'hush-listed') },
  ]);
  const split = engine.run(puppet.argv);
  const child = await puppet.next();
  await child.print('a hush-li');
  await until(engine.store, (state) => selectRun(state, split.id).stdout);
  await child.print('sted b hus');
  await child.exit();
  expect((await split).stdout).toBe('a hush-listed b hus');
  await engine.close();

  expect(readFileSync(join(dir, readdirSync(dir)[0]), 'utf8').match(/.{0,80}(hush|it'\\*'*s).{0,40}/g)).toBeNull();
  const history = await openHistory(dir);
  expect(history.output(split.id).stdout).toBe('a *** b hus');
  expect(history.runs()[0]).toMatchObject({ typed: 'login ***', command: 'echo --password ***', masked: true });
  expect(() => testEngine().history.rerun(history.runs()[0])).toThrow('held a secret');
  expect(history.run(split.id).masked).toBeUndefined();
});
