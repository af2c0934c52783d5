import { describe, expect } from 'vitest';
import { discardBuffer, releaseBuffer, selectRun, selectRuns, startBuffer } from '../../../src/index.js';
import { browserTest as test, eventually, openPage, shows } from '../../rig/browser.js';
import { gitMappings, gitRepository, node, testEngine, until } from '../../rig/engine.js';
import { startHost } from '../../rig/processes.js';
import { createPuppet } from '../../rig/puppet.js';
import { openInspector } from './rig.js';

const stepOf = (engine, type) => engine.history.entries().find(({ action }) => action.type === type).step;
const printing = (text) => node(`process.stdout.write(${JSON.stringify(text)})`);

describe('time travel', () => {
  test('the slider and the keys move the whole page, and run nothing', async () => {
    const [engine, puppet] = [testEngine(), await createPuppet()];
    const run = engine.run(puppet.argv, { hold: true });
    engine.dispatch(releaseBuffer([run.id]));
    const child = await puppet.next();
    await child.print('one\n');
    await until(engine.store, (state) => selectRun(state, run.id).output);
    await child.print('two\n');
    await child.exit(3);
    await run;
    const { page, slider, detail, diff, lines, tally, rows, position, steps } = await openInspector(engine);

    await shows(detail, /failedexit 3/);
    await shows(lines, /^one\ntwo$/);
    await shows(diff, /status"running" → "failed".*exitCodenull → 3/);
    const phases = await rows.locator('.piece').evaluateAll((pieces) => pieces.map(({ dataset }) => dataset.phase));
    expect(phases).toEqual(['held', 'queued', 'running']);

    await slider.fill(String(stepOf(engine, 'RUN_OUTPUT')));
    await shows(lines, /^one$/);
    await shows(tally, /1 running0 succeeded0 failed/);
    await shows(diff, 'stdout"one\\n"');
    await page.keyboard.press('ArrowLeft');
    await shows(diff, /status"queued" → "running"/);
    expect(await lines.count()).toBe(0);

    await page.keyboard.press('Home');
    await shows(detail, 'This run comes later');
    await page.keyboard.press(']');
    await shows(tally, /1 held/);
    await steps.filter({ hasText: 'EXEC_REQUEST' }).click();
    await shows(tally, /0 held1 queued/);
    await page.keyboard.press('ArrowDown');
    await shows(position, `Step ${stepOf(engine, 'RUN_STARTED')} of`);
    await page.keyboard.press('End');
    await shows(lines, /^one\ntwo$/);
    expect(puppet.starts).toBe(1);
  });

  test('a run shows what was typed, what that resolved to and where it ran', async () => {
    const [engine, cwd] = [testEngine({ mappings: gitMappings }), gitRepository()];
    await engine.run('g s', { cwd });
    const { detail, lines } = await openInspector(engine);
    await shows(detail.locator('.words code'), /^g s\ngit status --short$/);
    await shows(detail, `Directory${cwd}`);
    await shows(lines, '?? new.txt');
  });

  test('it follows new steps, but not while it is rewound', async () => {
    const engine = testEngine();
    const { page, position, tally, button } = await openInspector(engine);
    await shows(page.getByRole('main'), 'Nothing has run yet');
    await engine.run(node(''));
    await shows(tally, '1 succeeded');
    const rewound = engine.history.length - 1;
    await page.keyboard.press('ArrowLeft');
    await engine.run(node(''));
    await shows(position, `Step ${rewound} of ${engine.history.length}`);
    await shows(tally, '0 succeeded');
    await button('Follow').click();
    await shows(tally, '2 succeeded');
  });

  test('history that has lost its start still shows the runs in the state', async () => {
    const engine = testEngine({ history: { maxSteps: 2 } });
    await engine.run(printing('early\n'));
    await engine.run(node(''));
    const { page, row, lines, diff } = await openInspector(engine);
    await row('early').click();
    await page.keyboard.press('Home');
    await shows(lines, /^early$/);
    await shows(diff, `no longer keeps ${engine.history.first} earlier steps`);
  });

  test('when the inspector closes, the page says so and can still be explored', async () => {
    const engine = testEngine();
    await engine.run(node(''));
    const { page, close, tally, button } = await openInspector(engine);
    await close();
    await shows(page.getByRole('status'), 'Disconnected');
    expect(await button('Run again').count()).toBe(0);
    await page.keyboard.press('ArrowLeft');
    await shows(tally, '1 running');
  });
});

describe('finding', () => {
  test('search looks in commands and output, and a status filters', async () => {
    const engine = testEngine();
    await engine.run(node('console.log("a\\n".repeat(500) + "NEE" + "DLE\\n" + "b\\n".repeat(500))'));
    await engine.run(node('process.exit(7)'));
    const { page, rows, steps, button, search } = await openInspector(engine);
    await page.keyboard.press('/');
    await page.keyboard.type('needle');
    await shows(rows, /^.*repeat.*$/);
    expect(await steps.filter({ hasText: 'exit(7)' }).count()).toBe(0);
    await page.keyboard.press('Enter');
    await shows(page.locator('[data-found]'), /^NEEDLE$/);
    await search.fill('no such thing');
    await shows(page.getByRole('main'), 'No run matches');
    await page.keyboard.press('Escape');
    await button('1 failed').click();
    await shows(rows, /^.*exit\(7\).*$/);
  });

  test('tasks are grouped with their runs, and fold by keyboard', async () => {
    const engine = testEngine();
    const inner = [{ title: 'Lint', run: 'git --version' }];
    const ask = { title: 'Ask', task: (_, task) => task.run('git --exec-path') };
    await engine.runTasks(
      { title: 'Release', tasks: [{ title: 'Checks', tasks: inner }, ask] },
      { renderer: 'silent' },
    );
    const { page, rows, row } = await openInspector(engine);
    await shows(rows.locator('.name'), /^Release\nChecks\nLintgit --version\nAsk\ngit --exec-path$/);
    expect(await rows.evaluateAll((all) => all.map(({ ariaLevel }) => ariaLevel).join(''))).toBe('12323');
    await row('Release').click();
    await page.keyboard.press('ArrowDown');
    await page.keyboard.press('Enter');
    await shows(rows.locator('.name'), /^Release\nChecks\nAsk\n/);
  });
});

describe('buttons', () => {
  test('release, cancel and run again', async () => {
    const [engine, puppet] = [testEngine(), await createPuppet()];
    const run = engine.run(puppet.argv, { hold: true });
    const { button, detail } = await openInspector(engine);
    await button('Release').dblclick();
    await (await puppet.next()).ping();
    await shows(detail, /^running/);
    await button('Cancel').click();
    expect((await run).status).toBe('cancelled');
    await button('Run again').click();
    await shows(detail, `Repeats${run.id}`);
    await button('Discard').press('Enter');
    await shows(detail, /^cancelled/);
    expect(selectRuns(engine.store.getState())[1]).toMatchObject({ rerunOf: run.id, status: 'cancelled', attempts: 0 });
  });

  test('release and discard held tasks, and cancel a list', async () => {
    const engine = testEngine();
    const held = (title) => ({ title, hold: true, task() {} });
    const [one, two, three] = ['One', 'Two', 'Three'].map((title) =>
      engine.runTasks({ title: `List ${title}`, tasks: [held(`Gate ${title}`)] }, { renderer: 'silent' }),
    );
    const { button, row } = await openInspector(engine);
    for (const [title, name] of [
      ['Gate One', 'Release'],
      ['Gate Two', 'Discard'],
      ['List Three', 'Cancel'],
    ]) {
      await row(title).click();
      await button(name).click();
    }
    const reports = await Promise.all([one, two, three]);
    expect(reports.map(({ status }) => status)).toEqual(['succeeded', 'cancelled', 'cancelled']);
  });

  test('a refusal is shown', async () => {
    const engine = testEngine({ unmapped: 'refuse' });
    await engine.run('unknown');
    const { button, notices } = await openInspector(engine);
    await button('Run again').click();
    await shows(notices, 'cannot be run again: it never resolved to a command');
  });
});

describe('text', () => {
  test('markup in a title, a command, output or an error stays text', async () => {
    const markup = '<img src=x onerror=alert(1)><script>alert(2)</script>';
    const link = '\x1b]8;;javascript:alert(3)\x07click\x1b]8;;\x1b\\';
    const engine = testEngine();
    const source = `console.error(${JSON.stringify(`${markup}\n${link}`)}); process.exit(1)`;
    await engine.runTasks([{ title: markup, run: node(source) }], { renderer: 'silent' });
    const { page, lines, rows, detail } = await openInspector(engine);
    await shows(lines, `${markup}\nclick`);
    await shows(rows, markup);
    await shows(detail.locator('h2'), markup);
    expect(await page.locator('main :is(img, script, a)').count()).toBe(0);
  });

  test('a command that awaits approval hides no character', async () => {
    const engine = testEngine();
    engine.run(['echo', 'safe\r\u202eevil'], { hold: true });
    await shows((await openInspector(engine)).detail, 'safe\\r\\u202eevil');
  });

  test('colour is drawn, in light and in dark', async () => {
    const engine = testEngine();
    await engine.run(printing('\x1b[31mred\nstill\x1b[0m plain\n10%\r100%\n'));
    const { lines, button } = await openInspector(engine, { colorScheme: 'dark' });
    const colourOf = (text) => lines.getByText(text).evaluate((span) => globalThis.getComputedStyle(span).color);
    await shows(lines, /^red\nstill plain\n100%$/);
    const inDark = await colourOf('red');
    expect(await colourOf('still')).toBe(inDark);
    expect(await colourOf('plain')).not.toBe(inDark);
    await button('Switch between light and dark').click();
    expect(await colourOf('red')).not.toBe(inDark);
  });
});

describe('size', () => {
  test('runs that the state has forgotten are all there, and only those in sight are drawn', async () => {
    const engine = testEngine();
    await engine.run(printing('from the first\n'));
    engine.dispatch(startBuffer());
    for (let count = 2; count <= 1500; count++) engine.run(['echo', `number-${count}.`]);
    const allHeld = engine.history.length;
    engine.dispatch(discardBuffer());
    const { page, tally, slider, search, rows, row, lines } = await openInspector(engine);
    await shows(tally, /1 succeeded0 failed1,499 cancelled/);
    await shows(rows, 'number-1500.');
    await search.fill('from the first');
    await row('from the first').click();
    await shows(lines, /^from the first$/);
    await search.fill('');
    await slider.fill(String(allHeld - 750));
    await shows(tally, '749 held');
    await shows(rows, 'number-750.');
    expect(await page.locator('*').count()).toBeLessThan(1500);
  });

  test('a long output is drawn a screen at a time', async () => {
    const engine = testEngine();
    await engine.run(node('console.log(Array.from({ length: 30_000 }, (_, index) => index + 1).join("\\n"))'));
    const { lines } = await openInspector(engine);
    await shows(lines, /29999\n30000$/);
    expect(await lines.count()).toBeLessThan(100);
  });

  test('a narrow window does not scroll sideways, and a short one crushes neither slider nor error', async () => {
    const engine = testEngine();
    await engine.run(node('console.log("wide ".repeat(200)); console.error("No."); process.exit(1)'));
    const { page, lines, position, detail } = await openInspector(engine, { viewport: { width: 360, height: 700 } });
    await shows(lines, 'wide');
    expect(await page.locator('html').evaluate(({ scrollWidth }) => scrollWidth)).toBe(360);
    await page.setViewportSize({ width: 1000, height: 400 });
    const overflowOf = (part) => part.evaluate(({ scrollHeight, clientHeight }) => scrollHeight - clientHeight);
    await eventually(() => page.evaluate('innerHeight')).toBe(400);
    expect([await overflowOf(position), await overflowOf(detail.locator('.message'))]).toEqual([0, 0]);
  });
});

test('the demo runs a release up to its approval, and on from there', async () => {
  const demo = startHost([process.execPath, 'demo/inspect.js']);
  const page = await openPage(/http\S+/.exec(await demo.nextLine())[0]);
  await page.getByRole('treeitem', { name: /^held Tag/ }).click();
  await page.getByRole('button', { name: 'Release', exact: true }).click();
  await page.getByRole('treeitem', { name: /^succeeded Release/ }).waitFor();
  demo.kill('SIGINT');
  expect(await demo.exited).toMatchObject({ exitCode: 0, stderr: '' });
});

test('a service has a restart button, and shows how often it was restarted', async () => {
  const engine = testEngine();
  const list = engine.runTasks([{ title: 'Server', run: ['sh', '-c', 'echo up; exec cat'], ready: 'up', keep: true }]);
  await list.ready('Server');
  const { detail, rows } = await openInspector(engine);
  await rows.filter({ hasText: 'Server' }).click();
  await detail.getByRole('button', { name: 'Restart' }).click();
  await shows(detail, 'Restarts1');
  expect((await list.ready('Server')).restarts).toBe(1);
});
