import { styleText } from 'node:util';
import { createEngine, discardBuffer, mapAndRun, releaseBuffer, selectHeldRuns, startBuffer } from 'cmdux';
import { release } from './release.js';
import { mappings, scratchRepository } from './scratch-repository.js';

const defaults = { cwd: scratchRepository() };
const engine = createEngine({ mappings, concurrency: 1, defaults });

const paint = (style, text) => (process.stdout.hasColors?.() ? styleText(style, text) : text);
const heading = (text) => console.log(`\n${paint('bold', text)}`);
const say = (text) => console.log(`  ${text}`);
const showHeld = () =>
  selectHeldRuns(engine.store.getState()).forEach((run) => say(`${paint('yellow', 'held')} ${run.command}`));

async function show(typed) {
  say(`${paint('cyan', typed)} ${paint('dim', `→ ${engine.map(typed).command}`)}`);
  const handle = engine.dispatch(mapAndRun(typed));
  for await (const line of handle.lines()) say(`  ${line}`);
  await handle.unwrap();
}

heading('Aliases resolve to real commands');
await show('g s');

heading('The buffer holds requests until they are released');
engine.dispatch(startBuffer());
const waiting = ['g a', 'g c -m "Add notes"'].map((typed) => engine.dispatch(mapAndRun(typed)));
showHeld();
engine.dispatch(releaseBuffer());
for (const { status, command } of await Promise.all(waiting)) say(`${paint('green', status)} ${command}`);
await show('g l | head -2');

heading('A mapping with `hold: true` waits for approval. This one does not get it');
const undo = engine.dispatch(mapAndRun('g undo'));
showHeld();
engine.dispatch(discardBuffer([undo.id]));
say(paint('red', (await undo).status));

heading('Output comes as it is written');
await show('node -e "for (const n of [3, 2, 1]) setTimeout(console.log, 1200 - n * 400, n)"');

await engine.close();

heading('A task list makes a release');
const releaser = createEngine({ mappings, defaults });
await releaser.runTasks(release, { context: { dry: true }, renderer: 'default' }).unwrap();
await releaser.close();
