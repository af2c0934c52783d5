import { pathToFileURL } from 'node:url';
import { execa } from 'execa';
import { expect, test } from 'vitest';
import { project } from '../../rig/cli.js';
import { built } from '../../rig/engine.js';
import { createPuppet } from '../../rig/puppet.js';
import { openTerminal, terminalTest } from '../../rig/terminal.js';

/** An app whose `run(tasks, options)` uses the default renderer. */
function app(source, env) {
  const { options } = project({
    'app.mjs': `import { createEngine } from '${pathToFileURL(built('index.js'))}';
      const run = (tasks, options) => createEngine().runTasks(tasks, { renderer: 'default', ...options });
      ${source}`,
  });
  return { argv: [process.execPath, 'app.mjs'], options: { ...options, env: { ...options.env, ...env } } };
}

const onTerminal = ({ argv, options }, size) => openTerminal(argv, { ...options, ...size });
const timeless = (text) => text.replace(/ (in |after )?\d+\.\ds/g, '');
const count = (text, part) => text.split(part).length - 1;

test('off a terminal, each event and each line of output is a plain line', async () => {
  const { argv, options } = app(`await run([
    { title: 'G', tasks: [{ title: 'A', run: ['printf', 'one\\\\n\\\\033[2Jtwo'] }] },
    { title: 'Hidden', task() {}, enabled: () => false },
    { title: 'S', run: 'true', skip: 'Not today' },
    { title: 'F', task(_, task) { task.output = 'said'; throw new Error('broke'); }, retry: 1, rollback() {} },
    { title: 'N', run: 'true' },
  ]);`);
  expect(timeless((await execa(argv[0], argv.slice(1), options)).stdout).split('\n')).toEqual([
    '[G] ▸ started',
    '[G › A] ▸ started',
    "[G › A] $ printf 'one\\n\\033[2Jtwo'",
    '[G › A] one',
    '[G › A] two',
    '[G › A] ✓ succeeded',
    '[G] ✓ succeeded',
    '[S] ↓ skipped: Not today',
    '[F] ▸ started',
    '[F] said',
    '[F] ↻ retry 1',
    '[F] said',
    '[F] ↩ rollback running',
    '[F] ↩ rollback succeeded',
    '[F] ✗ failed',
    '[N] ■ cancelled: F failed.',
    '',
    '✗ F',
    '  broke',
    '',
    '✗ Tasks failed · 1 failed, 1 succeeded, 1 skipped, 1 cancelled',
  ]);
});

terminalTest('a dumb terminal gets plain lines', async () => {
  const { argv, options } = app(`await run([{ title: 'A', task() {} }]);`);
  const terminal = await openTerminal(['env', 'TERM=dumb', ...argv], options);
  expect((await terminal.exited()).text).toContain('[A] ▸ started');
});

terminalTest('the tree is live, stays text, and leaves one copy with a failure’s whole output', async () => {
  const puppet = await createPuppet();
  const terminal = await onTerminal(
    app(
      `await run([{ title: 'Fine', run: 'echo forgotten' }, { title: 'Bu\\x1b[2Jild', run: ${JSON.stringify(puppet.argv)} }]);`,
    ),
  );
  const child = await puppet.next();
  const lines = Array.from({ length: 600 }, (_, at) => `line number ${at}`);
  await child.print(`${lines.join('\n')}\n\x1b]2;stolen\x07\x1b[5Alatest\n`);
  await terminal.waitFor(/^✓ Fine.*\n[⠀-⣿] Build.*\n {2}› latest\n\n[━─]+ 1\/2/);
  await child.exit(3);
  const { text } = await terminal.exited();
  expect(text).toContain(`✗ Build\n${[...lines, 'latest'].map((line) => `  ${line}\n`).join('')}`);
  expect([count(text, 'Fine'), count(text, 'forgotten'), count(text, '1/2')]).toEqual([1, 0, 0]);
  expect(await terminal.read('pane_title')).not.toBe('stolen');
  expect(await terminal.styledText()).not.toContain('\x1b[');
});

terminalTest('a list that ends before the libraries load is drawn, in colour, and so is a refusal', async () => {
  const source = `await run([{ title: 'Quick', task(_, task) { task.output = 'early'; throw 'no'; } }]);
    await run([{ run: 'true', needs: 'nothing' }]);`;
  const terminal = await onTerminal(app(source, { NO_COLOR: undefined }));
  const { text } = await terminal.exited();
  expect(text).toContain('✗ Quick\n  early\n  no');
  expect(text).toContain('needs "nothing", but no task has that id.');
  expect(await terminal.styledText()).toContain('\x1b[31m✗');
});

terminalTest('two lists and the app’s own logging share the terminal', async () => {
  const [one, two] = [await createPuppet(), await createPuppet()];
  const terminal = await onTerminal(
    app(`await Promise.all([
      run([{ title: 'One', run: ${JSON.stringify(one.argv)} }, { title: 'Log', task: () => console.error('logged') }]),
      run([{ title: 'Two', run: ${JSON.stringify(two.argv)} }]),
    ]);`),
  );
  await terminal.waitFor(/One[^]*Two/);
  await (await one.next()).exit();
  await terminal.waitFor(/succeeded.*\n[⠀-⣿] Two/);
  await (await two.next()).exit();
  expect(timeless((await terminal.exited()).text)).toBe(
    'logged\n✓ One\n✓ Log\n\n✓ Tasks succeeded · 2 succeeded\n✓ Two\n\n✓ Tasks succeeded · 1 succeeded\n[exit 0]',
  );
});

terminalTest('wide titles are cut to a terminal that shrinks, and no stale line stays', async () => {
  const [puppet, cue] = [await createPuppet(), await createPuppet()];
  // A terminal wraps its lines before it tells the program. The app blocks across that gap, so no frame falls in it.
  const shrink = 'tmux resize-window -x 30 -y 24; until [ "$(stty size)" = "24 30" ]; do :; done';
  const terminal = await onTerminal(
    app(`import { execSync } from 'node:child_process';
      console.log('\\n'.repeat(30) + 'above');
      run([{ title: 'Wide ' + '漢字'.repeat(40), run: ${JSON.stringify(puppet.argv)} }]);
      await createEngine().run(${JSON.stringify(cue.argv)});
      execSync(${JSON.stringify(shrink)}, { stdio: 'inherit' });
      process.emit('SIGWINCH');`),
  );
  await terminal.waitFor('0/1');
  await (await cue.next()).exit();
  await terminal.waitFor(/above\n. Wide [漢字]+… \d+\.\ds\n\n.*0\/1/);
  await (await puppet.next()).exit();
  expect(count((await terminal.exited()).text, 'Wide')).toBe(1);
});

terminalTest('an interactive command has the terminal to itself', async () => {
  const terminal = await onTerminal(
    app(
      `await run([{ title: 'Ask', run: ['sh', '-c', 'printf "Name: "; read name; echo "Hi $name"'], options: { interactive: true } }]);`,
    ),
  );
  expect(await terminal.waitFor('Name:')).toBe('Name:');
  await terminal.press('Ada', 'Enter');
  expect((await terminal.exited()).text).toMatch(/^Name: Ada\nHi Ada\n✓ Ask/);
});

terminalTest('the tree keeps no process alive, and a killed one leaves the cursor', async () => {
  const stuck = await onTerminal(app(`run([{ title: 'Stuck', task: () => new Promise(() => {}) }]);`));
  expect(await stuck.exited()).toMatchObject({ exitCode: 0, text: expect.stringContaining('Stuck') });

  const killed = await onTerminal(
    app(`process.stdin.once('data', () => process.kill(process.pid, 'SIGKILL'));
      run([{ title: 'Doomed', task: () => new Promise(() => {}) }]);`),
  );
  await killed.waitFor('Doomed');
  await killed.press('Enter');
  await killed.exited();
  expect(await killed.read('cursor_flag')).toBe('1');
});
