import assert from 'node:assert/strict';
import { existsSync } from 'node:fs';
import { join } from 'node:path';
import { assertFails, folderWith, onBothRunners, printed, SHOW_WORDS } from '../rig.js';

// A % is added only where no batch file is run, since Wine's cmd.exe expands a batch file's words twice.
const WORDS = ['plain', 'a b', '', 'a&echo x>hit', 'a|b', '<a>', '(a)', 'a^b', 'a,b;c=d', '!OS!', 'C:\\a b\\', 'é'];
const files = { 'show.js': SHOW_WORDS, 'show.cmd': '@node "%~dp0show.js" %*\r\n' };
const wordsOf = async (run) => JSON.parse(await printed(run));

onBothRunners('a program gets any word', async (engine) => {
  const words = [...WORDS, '%OS%', 'a"b\\"', 'two\nlines'];
  assert.deepEqual(await wordsOf(engine.run(['node', 'show.js', ...words], { cwd: folderWith(files) })), words);
});

onBothRunners('a batch file gets words as data', async (engine) => {
  const cwd = folderWith(files);
  const words = [...WORDS, '"&echo x>hit&"', '\\"&echo x>hit'];
  assert.deepEqual(await wordsOf(engine.run(['.\\show', ...words], { cwd })), words);
  assert.ok(!existsSync(join(cwd, 'hit')));
  await assertFails(engine.run(['./show.cmd', 'a\necho b'], { cwd }), 'SPAWN_FAILED', /line break/);
  await assertFails(engine.run(['./show.cmd', 'a'.repeat(9000)], { cwd }), 'LIMIT', /at most 8100/);
});

onBothRunners('built-ins run', async (engine) => {
  const cwd = folderWith({ 'a & b.txt': 'text' });
  assert.equal(await printed(engine.run('echo hi')), 'hi');
  assert.equal(await printed(engine.run(['echo', 'a & b', '>hit', '(c|d)', '%OS%'], { cwd })), 'a & b >hit (c|d) %OS%');
  assert.equal(await printed(engine.run('echo')), '');
  assert.equal(await printed(engine.run(['type', 'a & b.txt'], { cwd })), 'text');
  await printed(engine.run('mkdir "new folder"', { cwd }));
  assert.deepEqual((await printed(engine.run('dir /b', { cwd, lines: true }))).sort(), ['a & b.txt', 'new folder']);
  assert.equal((await engine.run('exit 3')).exitCode, 3);
  assert.equal(await printed(engine.run('echo hi | node -e "process.stdin.pipe(process.stdout)"')), 'hi');
});

onBothRunners('the shell option takes source', async (engine) => {
  for (const shell of [true, 'cmd', 'CMD.EXE']) {
    assert.deepEqual(await printed(engine.run('echo "a b"&& echo c', { shell, lines: true })), ['"a b"', 'c']);
  }
});

onBothRunners(
  'a cmd mapping runs its source, with typed words as data',
  async (engine) => {
    const cwd = folderWith(files);
    assert.equal(await printed(engine.run('hello')), 'hello');
    const [first, second] = await printed(engine.run(['show', ...WORDS, '%OS%'], { cwd, lines: true }));
    assert.deepEqual([first, JSON.parse(second)], ['first', [...WORDS, '%OS%']]);
    assert.deepEqual(await wordsOf(engine.run(['in', 'a&b'], { cwd })), ['x a&b', 'C:\\dir\\a&b']);
    assert.ok(!existsSync(join(cwd, 'hit')));
    await assertFails(engine.run(['show', '"&echo x>hit'], { cwd }), 'BAD_INPUT', /cannot pass/);
  },
  {
    mappings: [
      { alias: 'hello', command: 'echo hello', shell: 'cmd.exe' },
      { alias: 'show', command: 'echo first&& node show.js', shell: 'cmd.exe' },
      { alias: 'in', command: 'node show.js "x %1%" C:\\dir\\%1%', shell: 'cmd' },
    ],
  },
);

onBothRunners('a path keeps its backslashes', async (engine) => {
  const run = engine.run('node show.js C:\\app\\*.js "C:\\my proj\\$x" C:\\Program\\ Files', {
    cwd: folderWith(files),
  });
  assert.deepEqual(await wordsOf(run), ['C:\\app\\*.js', 'C:\\my proj\\$x', 'C:\\Program Files']);
});

onBothRunners(
  'the last layer of env wins, whatever its case',
  async (engine) => {
    assert.equal(await printed(engine.run('foo', { env: { FOO: 'run' } })), 'run');
    assert.equal(await printed(engine.run('foo', { env: { FOO: null } })), 'undefined');
    assert.equal(await printed(engine.run('FOO=1 Foo=2 FOO=3 foo')), '3');
  },
  {
    defaults: { env: { FOO: 'engine' } },
    mappings: [{ alias: 'foo', command: 'node -p process.env.FOO', run: { env: { Foo: 'mapping' } } }],
  },
);
