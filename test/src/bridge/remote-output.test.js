import { expect, test } from 'vitest';
import { RemoteOutput } from '../../../src/bridge/client/remote-output.js';
import { collect } from '../../rig/engine.js';

test('a window keeps a bounded start of the output: a reader that follows gets it all, and a late one is told', async () => {
  const output = new RemoteOutput();
  const early = collect(output.lines(['stdout'], Promise.resolve()));
  for (let count = 0; count < 17; count++) output.add([{ stream: 'stdout', text: `${'x'.repeat(2 ** 20)}\n` }]);
  expect(await early).toHaveLength(17);
  await expect(collect(output.lines(['stdout'], Promise.resolve()))).rejects.toMatchObject({ code: 'LIMIT' });
});
