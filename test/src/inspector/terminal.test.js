import { expect } from 'vitest';
import { openHistory, selectRun } from '../../../src/index.js';
import { browserTest as test, shows } from '../../rig/browser.js';
import { node, testEngine, until } from '../../rig/engine.js';
import { scratchDirectory } from '../../rig/processes.js';
import { createPuppet } from '../../rig/puppet.js';
import { openInspector } from './rig.js';

const loadsOf = (page) =>
  page.evaluate(() =>
    performance
      .getEntriesByType('resource')
      .map(({ name }) => name)
      .join(),
  );

test('the slider replays the screen, at the size that it had, live and from a recording', async () => {
  const dir = scratchDirectory();
  const [engine, puppet] = [testEngine({ history: { dir } }), await createPuppet()];
  await engine.run('echo plain');
  const live = await openInspector(engine);
  await shows(live.lines, /^plain$/);
  expect(await loadsOf(live.page)).not.toContain('xterm.js');

  const run = engine.run(puppet.argv, { pty: { columns: 10, rows: 5 } });
  const child = await puppet.next();
  const latestStep = () => engine.history.entries().at(-1).step;
  const print = async (text, last) => {
    await child.print(text);
    await until(engine.store, (state) => selectRun(state, run.id).output.includes(last));
    return latestStep();
  };
  const screens = [
    [await print('a 10%\n0123456789ab\n', 'ab\r\n'), '10 × 5', /^a 10%\n0123456789\nab\n $/],
    [await print('\x1b[3A\x1b[2K\x1b[32ma done\x1b[0m\x1b[3B\r', '[3B\r'), '10 × 5', /^a done\n0123456789\nab\n $/],
    [(run.resize(30, 5), latestStep()), '30 × 5', /^a done\n0123456789ab\n $/],
    [await print('\x1b[?1049h\x1b[?25l\x1b[2;20Hmenu', 'menu'), '30 × 5', /^\n {19}menu$/],
    [await print('\x1b[?1049lbye', 'bye'), '30 × 5', /^a done\n0123456789ab\nbye$/],
  ];
  await child.exit(0);
  await run;

  async function check({ page, row, slider, detail, lines }) {
    await row('puppet-child').click();
    for (const [step, size, text] of [...screens.toReversed(), ...screens]) {
      await slider.fill(String(step));
      await shows(detail, `${size} at step ${step}`);
      await shows(lines, text);
    }
    expect(await lines.getByText('a done').getAttribute('style')).toContain('--ansi-green');
    expect(await loadsOf(page)).toContain('xterm.js');
  }
  await check(live);
  await engine.close();
  await check(await openInspector(dir));
  expect((await openHistory(dir)).runs().find(({ id }) => id === run.id).terminal).toEqual({ columns: 30, rows: 5 });
});

test('no escape sequence reaches the title, a link or the clipboard, or freezes the page', async () => {
  const engine = testEngine();
  const text =
    '\x1b]0;new title\x07\x1b]52;c;Y29waWVk\x07\x1b[2147483647S' +
    '\x1b]8;;/elsewhere\x07link\x1b]8;;\x07 <b>bold</b>\x1b[2147483647b end';
  await engine.run(node('process.stdout.write(process.env.TEXT)'), { pty: true, env: { TEXT: text } });
  const { page, lines } = await openInspector(engine, { permissions: ['clipboard-read', 'clipboard-write'] });
  await shows(lines, /^link <b>bold<\/b> end$/);
  expect(await page.title()).not.toContain('new title');
  expect(await lines.locator('a, b').count()).toBe(0);
  expect(await page.evaluate(() => navigator.clipboard.readText())).not.toBe('copied');
});
