import { afterAll, expect, onTestFinished, test } from 'vitest';
import { chromiumPath, launchChromium, NO_CHROMIUM } from './chromium.js';

const isRequired = Boolean(process.env.CI || process.env.CMDUX_REQUIRE_BROWSER);
if (!chromiumPath && isRequired) throw new Error(NO_CHROMIUM);
if (!chromiumPath) process.stderr.write(`Skipping the browser tests. ${NO_CHROMIUM}\n`);

/** One wait may have to outlast several processes' starts, and one test the browser's, on a busy machine. */
const MAX_WAIT_MS = 90_000;

let launched;
afterAll(async () => (await launched)?.close());

/** `test`, for a test that calls `openPage`. Without a browser it is skipped, unless CI or CMDUX_REQUIRE_BROWSER is set. */
export function browserTest(name, run) {
  test(name, { skip: !chromiumPath, timeout: 2 * MAX_WAIT_MS }, run);
}

/**
 * Opens an address in real Chromium, until the test finishes. The test fails if the page throws, breaks its content
 * security policy, shows a dialog or asks for anything outside its own origin. The options are Playwright's for a context.
 *
 * @example
 * const page = await openPage(url, { colorScheme: 'dark' });
 * await page.getByRole('button', { name: 'Release' }).click();
 */
export async function openPage(url, options) {
  launched ??= launchChromium();
  const context = await (await launched).newContext({ viewport: { width: 1440, height: 900 }, ...options });
  context.setDefaultTimeout(MAX_WAIT_MS);
  const page = await context.newPage();
  const faults = [];
  page.on('pageerror', (error) => faults.push(error.stack));
  page.on(
    'console',
    (message) => /Content Security Policy|Trusted/.test(message.text()) && faults.push(message.text()),
  );
  page.on('dialog', (dialog) => (faults.push(`A dialog: ${dialog.message()}`), dialog.dismiss()));
  page.on('request', (request) => {
    if (new URL(request.url()).origin !== new URL(url).origin) faults.push(`A request for ${request.url()}`);
  });
  onTestFinished(async () => {
    await context.close();
    expect(faults).toEqual([]);
  });
  await page.goto(url);
  return page;
}

/** Waits until a locator's text holds this string or matches this pattern, and fails with the text if it never does. */
export function shows(locator, wanted) {
  return eventually(async () => (await locator.allTextContents()).join('\n')).toMatch(wanted);
}

/** `expect`, for something that the page will come to. */
export function eventually(read) {
  return expect.poll(read, { timeout: MAX_WAIT_MS });
}
