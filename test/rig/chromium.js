import { chromium } from 'playwright-core';
import which from 'which';

const NAMES = ['chromium', 'chromium-browser', 'google-chrome'];

export const NO_CHROMIUM = 'No Chromium was found. Put chromium on PATH, or its path in CMDUX_BROWSER.';

export const chromiumPath =
  process.env.CMDUX_BROWSER || NAMES.map((name) => which.sync(name, { nothrow: true })).find(Boolean);

export function launchChromium() {
  if (!chromiumPath) throw new Error(NO_CHROMIUM);
  return chromium.launch({ executablePath: chromiumPath, args: ['--disable-gpu', '--disable-quic'] });
}
