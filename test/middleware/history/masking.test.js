import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import fc from 'fast-check';
import { expect, onTestFinished, test, vi } from 'vitest';
import { exportResult } from '../../../middleware/history/export-result.js';
import { Secrets } from '../../../middleware/history/masking/secrets.js';
import { StreamMask } from '../../../middleware/history/masking/stream-mask.js';
import { mapCommand, openHistory, selectRun } from '../../../src/index.js';
import { testEngine, until } from '../../rig/engine.js';
import { scratchDirectory } from '../../rig/processes.js';
import { createPuppet } from '../../rig/puppet.js';

const BODY = ['Ab1/'.repeat(16), 'Cd2+'.repeat(16), 'Efgh'];
const pem = (between, lines) =>
  ['-----BEGIN RSA PRIVATE KEY-----', ...lines, '-----END RSA PRIVATE KEY-----'].join(between);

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
  ['Authorization: abc', 'Authorization: ***'],
  ["-H 'Authorization: ApiKey abc' y", "-H 'Authorization: ***' y"],
  ['{"Authorization": "Bearer abc"}', '{"Authorization": "Bearer ***"}'],
  ['x --password a\\ b\\ c y', 'x --password *** y'],
  ['x --password "a\\"b" y', 'x --password *** y'],
  ["x --password='a'\\''b c' y", 'x --password=*** y'],
  ['x --token -abc y', 'x --token *** y'],
  ['x --license-key=abc', 'x --license-key=***'],
  ['a listed\nsecret b', 'a *** b'],
  ['TOKEN=abc;next', 'TOKEN=***;next'],
  ['-H Authorization:abc url && next', '-H Authorization:*** url && next'],
  ['Authorization: Digest user="a", response="b" next', 'Authorization: *** next'],
  ['> X-Api-Key: abc', '> X-Api-Key: ***'],
  ['-H X-Auth-Token:abc url', '-H X-Auth-Token:*** url'],
  ['{"user":"me","password":"a b"}', '{"user":"me","password":"***"}'],
  ['"{\\"clientSecret\\":\\"abc\\"}"', '"{\\"clientSecret\\":\\"***\\"}"'],
  ["{ apiKey: 'abc', port: 1 }", "{ apiKey: '***', port: 1 }"],
  ['  password: test', '  password: ***'],
  ['logged in with token: a1b2c3d4e5', 'logged in with token: ***'],
  ['aws_secret_access_key = abc', 'aws_secret_access_key = ***'],
  ['Server=db;Password=abc;Port=1', 'Server=db;Password=***;Port=1'],
  ['+ curl -s -u me:abc url', '+ curl -s -u me:*** url'],
  [`got ghp_${'a1'.repeat(18)}.`, 'got ghp_***.'],
  [`github_pat_${'A1'.repeat(11)}_${'b'.repeat(59)}`, 'github_pat_***'],
  [`xoxb-123-456-${'a1'.repeat(12)}`, 'xoxb-***'],
  [`sk-proj-${'a1'.repeat(12)}`, 'sk-***'],
  [`AKIA${'A2'.repeat(8)}`, 'AKIA***'],
  ['eyJhbGciOiJub25lIn0.eyJzdWIiOiIxIn0.c2ln next', 'eyJ*** next'],
  [pem('\n', BODY), pem('\n', ['***', '***', '***'])],
  [pem('\\n', BODY), pem('\\n', ['***', '***', '***'])],
  [pem('\nweb | ', BODY.slice(0, 2)), pem('\nweb | ', ['***', '***'])],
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
  '--no-password main',
  '--sort-key name',
  '--sort_key=name',
  'SyntaxError: Unexpected token: else',
  'Enter password: ',
  '  password: string;',
  '{"password": null, "token": "", "max_tokens": 100}',
  'primary_key: id',
  'if (token == other) next',
  'const token = await read()',
  'id-token: write',
  'token: ${{ secrets.TOKEN }}',
  'TOKEN=$OTHER',
  'credentials: ~/.aws/credentials',
  'npm run token:refresh',
  'docker run -u 1000:1000 image',
  'npm_config_user_agent_of_the_client',
  'sk-learn-is-not-a-token-at-all',
  'task-0123456789abcdef0123456789',
  'commit 0123456789abcdef0123456789abcdef01234567',
  'https://evil.invalid:80#@example.invalid',
  `-----BEGIN PUBLIC KEY-----\n${BODY[0]}\n-----END PUBLIC KEY-----`,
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
  for (const unit of [
    '--',
    '://',
    '://a:',
    'token',
    '--token ',
    'token="',
    'token=\\',
    'a-key',
    'authorization:=',
    'token: ',
    ' -u ',
    'sk-',
    'eyJ.',
    '-----BEGIN PRIVATE KEY-----',
  ]) {
    const mask = new StreamMask(new Secrets(['--------x']));
    expect(mask.write(unit.repeat(2 ** 20 / unit.length)) + mask.end()).not.toBe('');
  }
});

test.each(['(', '"$(', "'", 'a ', 'sh -c "', '--token ', 'TOKEN={', 'a=b\\ '])(
  'a command of %j repeated passes',
  (unit) => {
    const command = `TOKEN=abc x ${unit.repeat(2 ** 17 / unit.length)}`;
    expect(new Secrets([]).mask({ command }).command).toMatch(/^TOKEN=\*\*\* x /);
  },
);

test('a tail that begins inside a private key is masked', () => {
  expect(new Secrets([]).mask(pem('\n', BODY).slice(40))).toBe('***\n***\n***\n-----END RSA PRIVATE KEY-----');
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

const mappings = [
  { alias: 'db', command: 'true', options: { p: '--password=%argument%' } },
  { alias: 'login', command: 'true', always: '--password-stdin' },
];

async function recorded(act, options) {
  const dir = scratchDirectory();
  const engine = testEngine({ history: { dir }, mappings, ...options });
  await act(engine);
  await engine.close();
  return readFileSync(join(dir, readdirSync(dir)[0]), 'utf8');
}

const input = 'hush-input';
const key = 'first line\r\nhush-line-two\r\n';
test.each([
  ['a mapping', () => {}, { mappings: { alias: 'a', command: 'true', run: { input } } }],
  ['defaults', (engine) => engine.run('true'), { defaults: { input } }],
  ['shell source', (engine) => engine.run('true --password-stdin;true', { shell: true, input })],
  ['a refused run', (engine) => engine.run('true --password-stdin && true', { input })],
  ['a refused alias', (engine) => engine.run('login && true', { input })],
  ['a value with a dash', (engine) => engine.run(['true', '--token', '-hush'])],
  ['a digest', (engine) => engine.run(['true', 'Authorization: Digest user="a", response="hush"'])],
  [
    'a line of a key',
    (engine) =>
      engine.runTasks([
        {
          task: async (_, task) =>
            void (task.output = (await task.run('printenv A_KEY', { env: { A_KEY: key } })).stdout),
        },
      ]),
  ],
])('no secret is recorded from %s', async (_, act, options) => {
  const text = await recorded(act, options);
  expect(text).toContain('***');
  expect(text).not.toContain('hush');
});

test.each([
  'db -p hush',
  'db -p a\\ hush',
  'db -p "a\\"hush"',
  'db -p "a hush',
  'A=1 db -p hush && true',
  'db -p hush -p',
  'true --password a"b hush"',
  [['db', '-p', "it's hush"]],
])('%j is masked as a run, a preview and a title', async (command) => {
  for (const act of [
    (engine) => engine.run(command),
    (engine) => engine.dispatch(mapCommand(command)),
    (engine) => engine.runTasks([{ run: 'false' }, { run: command }]),
  ]) {
    expect((await recorded(act)).match(/.{0,80}hush/g)).toBeNull();
  }
});

test('a weak value is masked only where it stands, unless it is listed', async () => {
  vi.stubEnv('SKIP_AUTH', 'disabled');
  vi.stubEnv('DATABASE_URL', 'postgres://me:hush%2Binherited@db/x');
  onTestFinished(() => vi.unstubAllEnvs());
  const dir = scratchDirectory();
  const engine = testEngine({ history: { dir, secrets: ['abc'] }, mappings });
  await engine.run('PGPASSWORD=test SKIP_AUTH=true echo test');
  await engine.run('db test -p test');
  await engine.run('echo -p test --tag latest true disabled');
  await engine.run('COPY=hush+inherited printenv COPY');
  await engine.run('echo xabcx');
  await engine.close();
  const runs = (await openHistory(dir)).runs();
  expect(runs.map(({ typed, stdout, masked }) => [typed, stdout, masked])).toEqual([
    ['PGPASSWORD=*** SKIP_AUTH=*** echo test', 'test\n', true],
    ['db test -p ***', '', true],
    ['echo -p test --tag latest true disabled', '-p test --tag latest true disabled\n', undefined],
    ['COPY=*** printenv COPY', '***\n', true],
    ['echo x***x', 'x***x\n', true],
  ]);
  expect(runs[3].stages[0].env).toEqual({ COPY: '***' });
});

test('previews and harmless options teach nothing', async () => {
  const text = await recorded(async (engine) => {
    for (const typed of ['Q', 'QZ', 'QZX', 'branch']) engine.dispatch(mapCommand(`db -p ${typed}`));
    await engine.run('true --no-password main --sort-key name');
    await engine.run('echo branch main name');
  });
  expect(text).not.toContain('-p Q');
  expect(text).toContain('"branch main name\\n"');
});

test.each([
  [256, false],
  [20_000, true],
])('json nested %i deep is left out of an exported result: %s', (depth, isLeftOut) => {
  const stdout = '['.repeat(depth) + ']'.repeat(depth);
  const result = exportResult({ stdout, stderr: '', truncated: false, json: JSON.parse(stdout) }, new Secrets([]));
  expect([result.stdout, result.truncated, 'json' in result]).toEqual([stdout, isLeftOut, !isLeftOut]);
});
