import { execa } from 'execa';
import { expect, test } from 'vitest';

test('the tour runs', async () => {
  const { stdout } = await execa(process.execPath, ['demo/tour.js']);
  expect(stdout).toContain('g s → git status --short\n    ?? notes.txt');
  expect(stdout).toMatch(/held git add \.\n.*\n {2}succeeded git add \./);
  expect(stdout).toContain('[Try it out › Preview server] ● ready');
  expect(stdout).toContain('[Clean up] Removing site/');
  expect(stdout).toMatch(/✓ Release succeeded in .* 9 succeeded, 1 skipped$/);
});
