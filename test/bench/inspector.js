// How the page does in headless Chromium with 10,000 real runs and a long output.
/* global document, requestAnimationFrame */
import { createEngine } from 'cmdux';
import { inspect } from 'cmdux/inspector';
import { launchChromium } from '../rig/chromium.js';

const FRAMES = 300;

export async function report() {
  const engine = createEngine({ history: { maxSteps: 100_000, maxBytes: 2 ** 27 } });
  const { url } = await inspect(engine);
  const browser = await launchChromium();
  const page = await browser.newPage({ viewport: { width: 1440, height: 900 } });

  await engine.run([
    process.execPath,
    '-e',
    'for (let i = 0; i < 2e5; i++) console.log(`\\x1b[32mline\\x1b[39m ${i}`)',
  ]);
  await Promise.all(Array.from({ length: 9999 }, (_, index) => engine.run(['echo', String(index)])));
  const start = performance.now();
  await page.goto(url);
  await page.getByRole('treeitem').first().waitFor();
  console.log(`${engine.history.length} steps open in ${Math.round(performance.now() - start)} ms`);

  show(
    'Dragging from end to end',
    await page.evaluate(slide, { frames: FRAMES, stride: engine.history.length / FRAMES }),
  );
  show('One step a frame', await page.evaluate(slide, { frames: FRAMES, stride: 1, from: 25_000 }));
  await page.getByRole('searchbox').fill('line 199999');
  await page.keyboard.press('Enter');
  await page.keyboard.press('Escape');
  show('Through 200,000 lines of output', await page.evaluate(slide, { frames: 60, stride: 1, from: 5 }));
  await browser.close();
  await engine.close();
}

/** Runs in the page. `work` is the script and layout of one move, and `frame` the time until the next can start. */
async function slide({ frames, stride, from = 0 }) {
  const slider = document.querySelector('[type=range]');
  const nextFrame = () => new Promise(requestAnimationFrame);
  const times = { work: [], frame: [] };
  for (let count = 1, last = await nextFrame(); count <= frames; count++) {
    const start = performance.now();
    slider.valueAsNumber = from + Math.round(count * stride);
    slider.dispatchEvent(new Event('input', { bubbles: true }));
    await null;
    document.body.getBoundingClientRect();
    times.work.push(performance.now() - start);
    times.frame.push(-last + (last = await nextFrame()));
  }
  return times;
}

function show(name, { work, frame }) {
  const at = (times, share) => times.toSorted((one, other) => one - other)[Math.floor(times.length * share)].toFixed(1);
  const spread = (times) => `median ${at(times, 0.5)} ms, 95th percentile ${at(times, 0.95)} ms`;
  console.log(`${name}: work ${spread(work)}; frame ${spread(frame)}`);
}
