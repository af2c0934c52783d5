import { execFileSync } from 'node:child_process';
import { existsSync, mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { beforeAll, expect, vi } from 'vitest';
import { browserTest, eventually, shows } from '../rig/browser.js';
import { buildDemo, startDemo } from './electron-rig.js';

let dist;
beforeAll(async () => {
  const directory = mkdtempSync(join(tmpdir(), 'cmdux-'));
  dist = await buildDemo(directory);
  return () => rmSync(directory, { recursive: true });
});

const press = (page, name) => page.getByRole('button', { name, exact: true }).click();
const type = (page, command) => page.getByLabel('Command').fill(command);
const run = (page, command) => type(page, command).then(() => press(page, 'Run'));
const latest = (page, part) => page.getByRole('article').first().locator(part);
const withNextLine = (counted) => `${counted}${counted.split('\n').length}\n`;

browserTest('previews as you type, and runs only when asked', async () => {
  const { page } = await startDemo(dist);
  await type(page, 'g l "5');
  await shows(page.getByRole('status'), /quote/);
  await type(page, 'g s');
  await shows(page.getByRole('status'), 'git status --short --branch');
  expect(await page.getByRole('article').count()).toBe(0);
  await press(page, 'Run');
  await shows(latest(page, '.status'), 'succeeded');
  await shows(latest(page, 'pre'), '?? new.txt');
});

browserTest('a held command runs when approved, and not when denied', async () => {
  const { page, repository } = await startDemo(dist);
  execFileSync('git', ['add', '.'], { cwd: repository });
  const hasCollected = () => existsSync(join(repository, '.git/objects/info/packs'));
  await run(page, 'g gc');
  await shows(page.getByLabel('Approval'), 'Run git gc? Deletes unreachable objects for good.');
  await press(page, 'Deny');
  await shows(latest(page, '.status'), 'cancelled');
  expect(hasCollected()).toBe(false);
  await run(page, 'g gc');
  await press(page, 'Approve');
  await shows(latest(page, '.status'), 'succeeded');
  expect([hasCollected(), await page.getByLabel('Approval').count()]).toEqual([true, 0]);
});

browserTest('the window is sandboxed, cannot navigate or open another, and runs only what is on its list', async () => {
  const { page, window } = await startDemo(dist);
  const preventDefault = vi.fn();
  window.webContents.emit('will-navigate', { preventDefault });
  expect(window.webPreferences).toMatchObject({ contextIsolation: true, sandbox: true });
  expect([preventDefault.mock.calls.length, window.webContents.openWindow()]).toEqual([1, { action: 'deny' }]);

  for (const [command, reason] of [
    ['g push', 'does not allow "g push"'],
    ['g l 5 --output=log.txt', 'does not allow "g l 5 --output=log.txt"'],
    ['g s | cat', 'does not allow "cat"'],
    ['GIT_DIR=elsewhere g s', 'NAME=value'],
  ]) {
    await run(page, command);
    await shows(page.getByRole('alert'), reason);
  }
  expect(await page.getByRole('article').count()).toBe(0);
});

browserTest('the slider shows the past, stays there as output comes, and runs nothing again', async () => {
  const { page } = await startDemo(dist);
  await run(page, 'tick');
  // Lines may arrive together. The moment before the latest has output only once the page has seen it grow.
  const first = await latest(page, 'pre').textContent();
  await shows(latest(page, 'pre'), withNextLine(first));
  const slider = page.getByLabel('History');
  await slider.press('ArrowLeft');
  const [output, last] = [await latest(page, 'pre').textContent(), await slider.getAttribute('max')];
  await eventually(() => slider.getAttribute('max')).not.toBe(last);
  expect(await latest(page, 'pre').textContent()).toBe(output);
  await slider.press('Home');
  await shows(page.getByRole('main'), 'Nothing has run yet');
  await press(page, 'Now');
  await shows(latest(page, 'pre'), withNextLine(output));
  expect(await page.getByRole('article').count()).toBe(1);
});

browserTest('after a reload it still shows, approves and cancels its runs', async () => {
  const { page } = await startDemo(dist);
  await run(page, 'g gc');
  await run(page, 'tick');
  await shows(latest(page, 'pre'), '1\n');
  await page.reload();
  await press(page, 'Cancel');
  await press(page, 'Approve');
  await shows(page.locator('article .status'), /^cancelled\nsucceeded$/);
});

browserTest('40,000 lines leave the page small and working', async () => {
  const { page } = await startDemo(dist);
  await run(page, 'count 40000');
  await type(page, 'g l 3');
  await shows(page.getByRole('status'), 'git log --oneline --max-count 3');
  await shows(latest(page, '.status'), 'succeeded');
  await shows(latest(page, 'pre'), /39999\n40000\n$/);
  expect((await page.locator('#app').innerHTML()).length).toBeLessThan(10_000);
});

browserTest('runs Git and its own script once it is packed', async () => {
  const { page } = await startDemo(dist, { isPackaged: true });
  await run(page, 'g s');
  await shows(latest(page, 'pre'), '?? new.txt');
  await run(page, 'count 3');
  await shows(latest(page, 'pre'), /^1\s2\s3/);
});

browserTest('the server is up, and the button restarts it', async () => {
  const { page } = await startDemo(dist);
  const server = page.getByLabel('Server');
  const ask = async () => {
    await shows(server.locator('.status'), 'ready');
    await shows(server, 'Listening on');
    return (await fetch(/http:\S+/.exec(await server.locator('p').textContent())[0])).text();
  };
  expect(await ask()).toContain('Hello');
  await press(page, 'Restart');
  await shows(server, 'restarted 1×');
  expect(await ask()).toContain('Hello');
});

browserTest('the terminal answers a prompt, and survives a reload', async () => {
  const { page } = await startDemo(dist);
  const screen = page.locator('.xterm-rows');
  await run(page, 'setup');
  await shows(screen, /Project.name:/);
  await page.keyboard.type('atlas\n');
  await shows(screen, 'TypeScript?');
  await page.reload();
  await shows(screen, /Project.name:.atlas[^]*TypeScript\?/);
  if (process.env.CMDUX_SCREENSHOT) {
    await run(page, 'g gc');
    await page.getByLabel('Approval').waitFor();
    await page.screenshot({ path: process.env.CMDUX_SCREENSHOT });
  }
  await screen.click({ force: true });
  await page.keyboard.type('y\n');
  await shows(screen, /atlas.would.use.TypeScript/);
});
