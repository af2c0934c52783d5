import { onTestFinished } from 'vitest';
// The page is built into dist/, so the inspector runs from there.
import { inspect } from '../../../dist/inspector.js';
import { openPage, shows } from '../../rig/browser.js';

export async function serve(source) {
  const inspector = await inspect(source);
  onTestFinished(inspector.close);
  return inspector;
}

/** Opens the inspector's page, and names its parts. */
export async function openInspector(source, options) {
  const inspector = await serve(source);
  const page = await openPage(inspector.url, options);
  const region = (name) => page.getByRole('region', { name, exact: true });
  await shows(page.getByRole('status'), /Live engine|Recorded|Still recording/);
  return {
    ...inspector,
    page,
    position: region('Time travel'),
    detail: region('Detail'),
    diff: region('Changes'),
    tally: page.getByRole('group', { name: 'Filter by status' }),
    slider: page.getByRole('slider'),
    search: page.getByRole('searchbox', { name: 'Search runs' }),
    notices: page.getByRole('alert'),
    rows: page.getByRole('treeitem'),
    steps: page.getByRole('option'),
    lines: page.locator('.line'),
    recordings: page.getByRole('link'),
    row: (hasText) => page.getByRole('treeitem').filter({ hasText }),
    button: (name) => page.getByRole('button', { name, exact: true }),
  };
}
