import { readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect } from 'vitest';
import { fileName } from '../../../middleware/history/disk/format.js';
import { browserTest as test, eventually, shows } from '../../rig/browser.js';
import { hostProgram, node, testEngine } from '../../rig/engine.js';
import { scratchDirectory, startHost } from '../../rig/processes.js';
import { createPuppet } from '../../rig/puppet.js';
import { openInspector } from './rig.js';

async function record(dir, ...commands) {
  const engine = testEngine({ history: { dir } });
  for (const command of commands) await engine.run(command);
  await engine.close();
  return join(
    dir,
    readdirSync(dir).find((name) => name.includes(engine.history.id)),
  );
}

test('an empty directory says so, then opens and follows the first recording', async () => {
  const [dir, puppet] = [join(scratchDirectory(), 'not-yet'), await createPuppet()];
  const { page, lines, detail, button } = await openInspector(dir);
  await shows(page.getByRole('heading'), 'No recordings yet');
  const engine = testEngine({ history: { dir } });
  const run = engine.run(puppet.argv);
  const child = await puppet.next();
  await shows(page.getByRole('status'), 'Still recording');
  await child.print('on its way\n');
  await shows(lines, 'on its way');
  expect(await button('Cancel').count()).toBe(0);
  await child.exit(0);
  await run;
  await engine.close();
  await shows(page.getByRole('status'), 'Recorded');
  await shows(detail, /^succeeded/);
});

test('a recording is listed once and followed as it rolls over', async () => {
  const [dir, puppet] = [scratchDirectory(), await createPuppet()];
  const engine = testEngine({ history: { dir, maxDirBytes: 400_000 } });
  const run = engine.run(puppet.argv);
  const child = await puppet.next();
  const { page, lines, detail, recordings } = await openInspector(dir);
  for (const word of ['first', 'second', 'third']) {
    await child.print(`${'filler\n'.repeat(8000)}${word}\n`);
    await shows(lines.last(), word);
  }
  expect(readdirSync(dir).length).toBeGreaterThan(2);
  await shows(detail, /^running/);
  await child.exit(0);
  await run;
  await engine.close();
  await shows(page.getByRole('status'), 'Recorded');
  await shows(detail, /^succeeded/);
  expect(await recordings.count()).toBe(1);
});

test('among many recordings it opens the latest, pages, searches, and keeps the choice on reloading', async () => {
  const dir = scratchDirectory();
  const sample = readFileSync(await record(scratchDirectory(), node('console.log("NAME")')), 'utf8');
  for (let count = 1; count <= 120; count++) {
    writeFileSync(join(dir, fileName(count, `r${count}`, false)), sample.replaceAll('NAME', `job-${count}.`));
  }
  const { page, lines, recordings, button } = await openInspector(dir);
  await shows(lines, 'job-120.');
  await eventually(() => recordings.count()).toBe(50);
  await button('Show older').click();
  await shows(recordings.last(), 'job-21.');
  await page.getByRole('searchbox', { name: 'Search recordings' }).fill('JOB-7.');
  await shows(recordings, /^.*job-7\..*$/);
  await page.keyboard.press('ArrowDown');
  await page.keyboard.press('Enter');
  await shows(lines, 'job-7.');
  await page.reload();
  await shows(lines, 'job-7.');
});

test('a host that is killed leaves its held run interrupted', async () => {
  const dir = scratchDirectory();
  const host = startHost(
    hostProgram(`const engine = createEngine({ history: { dir: ${JSON.stringify(dir)} } });
      engine.run('git push', { hold: true });
      engine.run('git --version').then(() => console.log('recorded'));
      process.stdin.resume();`),
  );
  await host.nextLine();
  const { detail, steps } = await openInspector(dir);
  await shows(detail, /^held/);
  host.kill('SIGKILL');
  await shows(detail, /^interrupted.*outcome is unknown/);
  await shows(steps.last(), 'RECORDING_INTERRUPTED');
});

test('a damaged file names the line and shows the rest', async () => {
  const file = await record(scratchDirectory(), node('console.log("lost")'), node('console.log("kept")'));
  const text = readFileSync(file, 'utf8').split('\n');
  const damaged = text.findIndex((line) => line.includes('RUN_OUTPUT'));
  writeFileSync(file, text.with(damaged, '{"step":').join('\n'));
  const { notices, lines, steps, diff, recordings } = await openInspector(file);
  await shows(notices, `line ${damaged + 1} is damaged`);
  await shows(lines, 'kept');
  await steps.filter({ hasText: 'RECORDING_DAMAGED' }).click();
  await shows(diff, 'This step was lost');
  expect(await recordings.count()).toBe(0);
});

test('a file that cannot be read is listed with its reason, beside the others', async () => {
  const dir = scratchDirectory();
  await record(dir, node('console.log("fine")'));
  writeFileSync(join(dir, fileName(0, 'broken', false)), 'Hello\n');
  const { notices, lines, recordings } = await openInspector(dir);
  await shows(lines, 'fine');
  await recordings.filter({ hasText: 'Cannot be read' }).click();
  await shows(notices, 'is not a cmdux recording');
});
