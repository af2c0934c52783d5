import { expect, onTestFinished, test, vi } from 'vitest';
import { RecordingDirectory } from '../../../src/history/recording-directory.js';
import { Catalog } from '../../../src/inspector/server/catalog.js';
import { testEngine } from '../../rig/engine.js';
import { scratchDirectory } from '../../rig/processes.js';

test('a listing that runs out of time goes further when it is asked again, and quotes its titles', async () => {
  const dir = scratchDirectory();
  for (const word of ['one word', 'another']) {
    const engine = testEngine({ history: { dir } });
    // The search covers the directory too, and the checkout's path might hold any word.
    engine.run(['echo', word], { hold: true, cwd: '/' });
    await engine.close();
  }
  let now = 0;
  const slowClock = vi.spyOn(performance, 'now').mockImplementation(() => (now += 1000));
  onTestFinished(() => slowClock.mockRestore());
  const catalog = new Catalog(new RecordingDirectory(dir));
  const listings = [1, 2, 3].map(() => catalog.list('', 50));
  expect(listings.map(({ recordings, rest }) => `${recordings.length} ${rest}`)).toEqual([
    '1 searching',
    '2 searching',
    '2 none',
  ]);
  expect(catalog.list(' ONE  echo ', 50).recordings).toMatchObject([{ title: "echo 'one word'" }]);
});
