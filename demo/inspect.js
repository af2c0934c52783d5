// The inspector on a live engine, in a scratch git repository: a release that waits for your approval, and more.
import { copyFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { createEngine } from 'cmdux';
import { inspect } from 'cmdux/inspector';
import { mappings, scratchRepository } from './scratch-repository.js';

const NOTES = `Hello again

What is new in 1.0

- Aliases resolve in a reducer.
- Risky commands wait for approval.
- History can be rewound.
`;

const cwd = scratchRepository();
copyFileSync(new URL('release-tools.js', import.meta.url), join(cwd, 'tools.mjs'));

const engine = createEngine({
  concurrency: 2,
  defaults: { cwd },
  mappings: [
    ...mappings,
    { command: 'git diff', alias: 'changes', always: '--patch-with-stat' },
    { command: 'node tools.mjs', alias: 'tool' },
  ],
});

const { url } = await inspect(engine);
console.log(`The inspector is at ${url}\nPress Ctrl+C to end the demo.`);
if (process.stdout.isTTY) openInBrowser(url);
// The inspector alone would let the process end before anyone had opened the page.
setInterval(() => {}, 60_000);
process.once('SIGINT', () => engine.close().then(() => process.exit()));

await engine.run('git config color.ui always');
for (const command of ['g s', 'g a', 'g c -m "Add notes"', 'g push']) await engine.run(command);
writeFileSync(join(cwd, 'notes.txt'), NOTES);
engine.run('g undo');
engine.runTasks({
  title: 'Release',
  tasks: [
    {
      title: 'Checks',
      concurrent: true,
      tasks: [
        { title: 'Lint', run: 'tool lint' },
        { title: 'What changed', run: 'changes' },
        { title: 'Repository is sound', run: 'git fsck' },
      ],
    },
    { title: 'Build', run: 'tool build' },
    {
      title: 'Try it out',
      tasks: [
        { title: 'Preview server', id: 'server', run: 'tool serve', ready: 'Listening on' },
        { title: 'Smoke test', needs: 'server', run: 'tool smoke' },
      ],
    },
    { title: 'Tag', run: 'git tag v1.0.0', hold: true },
    { title: 'Show the log', run: 'g l --decorate --stat' },
  ],
});

/** With an engine of its own, so that the token stays out of the history. If it fails, the address is printed anyway. */
function openInBrowser(address) {
  const opener = { darwin: 'open', win32: 'explorer' }[process.platform] ?? 'xdg-open';
  createEngine().run([opener, address], { detached: true, stdout: 'ignore', stderr: 'ignore' });
}
