import { execFileSync } from 'node:child_process';
import { symlinkSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { secretsOfRun } from '../../../middleware/history/masking/find-secrets.js';
import { Secrets } from '../../../middleware/history/masking/secrets.js';
import { formatStages, quoteWord } from '../../../reducers/mapper/quote.js';
import { mapCommand, selectHeldRuns, selectPreview, selectTask } from '../../../src/index.js';
import { connect } from '../../rig/bridge.js';
import { testEngine } from '../../rig/engine.js';
import { scratchDirectory } from '../../rig/processes.js';

/** Shell source in each field that can show it, after its own secrets have been learnt. */
function showEverywhere(source, listed = []) {
  const secrets = new Secrets(listed);
  const stages = [{ argv: [source], shell: true }];
  secrets.learn(secretsOfRun({ typed: source, stages, options: {} }));
  const shown = secrets.mask({ command: source, stages, argv: ['sh', '-c', source], error: { message: source } });
  return [shown.command, shown.stages[0].argv[0], shown.argv[2], shown.error.message];
}

test.each([
  ['curl -H Authorization:abc url && rm x', 'curl -H Authorization:*** url && rm x'],
  ['curl -H Authorization: https://example.invalid'],
  ['curl -H "Authorization: Bearer abc" url', 'curl -H "Authorization: Bearer ***" url'],
  ['curl -H "X-Api-Key: abc" -d \'{"password":"a b"}\' url', 'curl -H "X-Api-Key: ***" -d \'{"password":"***"}\' url'],
  ["curl -su 'me:a b' url; id -u a:b", "curl -su 'me:***' url; id -u a:b"],
  ['curl -u sk1234abcd: url', 'curl -u *** url'],
  ['TOKEN=abc;rm x', 'TOKEN=***;rm x'],
  ['(TOKEN=abc)|rm x', '(TOKEN=***)|rm x'],
  ['x --token abc>file', 'x --token ***>file'],
  ['x --token >file'],
  ['TOKEN=$(rm x)'],
  ['TOKEN=abc`rm x`', 'TOKEN=***`rm x`'],
  ['x --token "$(rm x)" next'],
  ['x --token "abc$(rm x)"', 'x --token "***$(rm x)"'],
  ['x --token <(rm x)'],
  ['rm --token a${IFS}-rf', 'rm --token ***${IFS}-rf'],
  ['rm --token {a,-rf,/}'],
  ['curl -H "Authorization: Bearer $AWS_SECRET" url'],
  ['curl "https://me:$(reboot)@example.invalid"'],
  ['curl https://a-long-evil-host.invalid#@example.invalid'],
  ["x --password 'p&s;s' next", 'x --password *** next'],
  ["PASSWORD='a b' ssh host ls", 'PASSWORD=*** ssh host ls'],
  ["docker run -e 'PASSWORD=a b' image", "docker run -e 'PASSWORD=***' image"],
  ["x --token 'a; b c'", "x --token '***; *** ***'"],
  ["sh -c 'TOKEN=abc;rm x'", "sh -c 'TOKEN=***;rm x'"],
  ["sudo bash -lc 'TOKEN=abc rm x'", "sudo bash -lc 'TOKEN=*** rm x'"],
  ["env -S 'TOKEN=abc rm x'", "env -S 'TOKEN=*** rm x'"],
  ["eval TOKEN='abc rm x'", "eval TOKEN='*** rm x'"],
  ["ssh host x --token 'abc; rm x'", "ssh host x --token '***; rm x'"],
  ["unknown 'TOKEN=abc; rm x'", "unknown 'TOKEN=***; rm x'"],
  ["echo 'TOKEN=abc rm x' | sh", "echo 'TOKEN=*** rm x' | sh"],
  ["echo 'TOKEN=' ; rm x ; echo ''"],
  ["echo # --token '\nrm x\n#'"],
  ['cat <<E\n{"password": "abc"}\nE', 'cat <<E\n{"password": "***"}\nE'],
  ["TOKEN='rm -rf x1' true; rm -rf x1", 'TOKEN=*** true; rm -rf x1'],
  ['TOKEN=wipe-disk2; sudo wipe-disk2', 'TOKEN=***; sudo wipe-disk2'],
  ['TOKEN=/home/me2 rm -rf /home/me2', 'TOKEN=*** rm -rf /home/me2'],
  ['TOKEN=--no-preserve-root rm --no-preserve-root', 'TOKEN=*** rm --no-preserve-root'],
  ['TOKEN=a1b2c3d4 x -pa1b2c3d4', 'TOKEN=*** x -p***'],
  ['rm password: src'],
  ["`x --token 'a b…` exited with code 1.", "`x --token '*** ***…` exited with code 1."],
  ['echo one && two x', 'echo *** && *** x'],
])('%j is shown as %j', (source, expected = source) => {
  expect(new Set(showEverywhere(source, ['one && two']))).toEqual(new Set([expected]));
});

test("a policy's rules and approved commands are masked one by one", () => {
  const policyOf = (value) => ({ allow: ['x --token', 'ls'], approved: ['ls', `TOKEN=${value} rm x`] });
  expect(new Secrets([]).mask({ policy: policyOf("'a b'") })).toEqual({ policy: policyOf('***') });
});

const secret = fc.stringMatching(/^Z[a-z0-9]{0,10}$/);
/** A word or two with a secret, and how they are to be shown. */
const carrier = fc
  .tuple(
    fc.constantFrom(
      ...['TOKEN=@', '--token @', '--password=@', '-H Authorization:@', '-H "Authorization: Bearer @"'],
      ...["-H 'X-Api-Key: @'", '\'{"secret":"@"}\'', 'ftp://me:@%host', '--token @$(rm x)', '--token "@`rm x`"'],
    ),
    secret,
  )
  .map(([form, value]) => [value, '***'].map((each) => form.replace('@', each).replace('%', '@')));
const plain = fc.constantFrom('rm', '-rf', '/', 'url', '"a b"', "'TOKEN='", '$(id)').map((word) => [word, word]);
const operator = fc.constantFrom(';', ' ; ', '&&', ' || ', '|', ' & ', '\n', '>', ' < ');
const command = fc.array(fc.oneof(carrier, plain), { minLength: 1, maxLength: 4 });
const line = fc
  .array(fc.tuple(command, operator), { minLength: 1, maxLength: 4 })
  .map((parts) =>
    [0, 1].map(
      (side) => `${parts.map(([words, end]) => `x ${words.map((word) => word[side]).join(' ')}${end}`).join('')}x`,
    ),
  );

test('each secret has one mask and all else stays, however often the line is wrapped', () => {
  fc.assert(
    fc.property(line, fc.array(fc.constantFrom('sh -c', 'eval', 'ssh host'), { maxLength: 2 }), (pair, wrappers) => {
      const [source, expected] = pair.map((text) => wrappers.reduce((inner, by) => `${by} ${quoteWord(inner)}`, text));
      expect(new Set(showEverywhere(source))).toEqual(new Set([expected]));
    }),
    { seed: 14, numRuns: 300 },
  );
});

test('a listed secret that is any part of a line hides no operator, and joins no words', () => {
  const shapeOf = (text) => text.replace(/[^\s;&|<>()`]+/g, 'w');
  fc.assert(
    fc.property(line, fc.nat(), fc.integer({ min: 2, max: 30 }), ([source], at, length) => {
      const bare = source.replace(/["']/g, '');
      const listed = bare.substr(at % bare.length, length);
      for (const shown of showEverywhere(bare, [listed])) expect(shapeOf(shown)).toBe(shapeOf(bare));
    }),
    { seed: 14, numRuns: 300 },
  );
});

test.skipIf(process.platform === 'win32')('a program that sh really runs is never hidden', () => {
  const piece = fc.constantFrom(
    ...['TOKEN=', ': --token ', ': Authorization:', ': password: ', ': ://a:', '@', 'a', ' ', ' ', ';', '&&', '\n'],
    ...[
      "'",
      '"',
      '\\',
      '#',
      '$(',
      ')',
      '`',
      'eval ',
      'sh -c ',
      'boom-2000',
      ';boom-2000;',
      '$(boom-2000)',
      ' boom-2000 ',
    ],
  );
  const sources = fc
    .sample(fc.array(piece, { minLength: 3, maxLength: 10 }), { seed: 14, numRuns: 3000 })
    .map((each) => each.join(''));
  const hiding = sources.filter(
    (source) => source.includes('boom') && showEverywhere(source).some((shown) => !shown.includes('boom-2000')),
  );
  const dir = scratchDirectory();
  symlinkSync('/bin/sh', join(dir, 'sh'));
  writeFileSync(join(dir, 'boom-2000'), '#!/bin/sh\necho "$LINE" >&3\n', { mode: 0o755 });
  // The first line shows that a run would be noticed.
  const script = ['boom-2000', ...hiding].map(
    (source) => `(export LINE=${quoteWord(source)}; eval "$LINE") 3>&1 >&2 </dev/null`,
  );
  const ran = execFileSync('/bin/sh', {
    input: `${script.join('\n')}\ntrue`,
    cwd: dir,
    env: { PATH: dir },
    stdio: ['pipe', 'pipe', 'ignore'],
  });
  expect(hiding.length).toBeGreaterThan(10);
  expect(String(ran)).toBe('boom-2000\n');
});

test('a window is shown the whole of a held run, a preview and a title', async () => {
  const engine = testEngine();
  const argv = ['sh', '-c', 'TOKEN=abc;rm x'];
  const masked = ['sh', '-c', 'TOKEN=***;rm x'];
  const command = formatStages([{ argv: masked }]);
  engine.run(argv, { hold: true, input: 'TOKEN=abc;rm y', env: { A_KEY: '/etc/x1' }, stdout: { file: '/etc/x1' } });
  engine.dispatch(mapCommand(argv));
  const list = engine.runTasks([{ run: argv, options: { hold: true } }]);
  const state = (await connect(engine, {})).remote.getState();
  const shown = { typed: masked, command, stages: [{ argv: masked }] };
  expect(selectHeldRuns(state)[0]).toMatchObject({
    ...shown,
    options: { input: 'TOKEN=***;rm y', stdout: { file: '/etc/x1' } },
  });
  expect(selectPreview(state)).toMatchObject(shown);
  expect(selectTask(state, selectTask(state, list.id).children[0]).title).toBe(command);
});
