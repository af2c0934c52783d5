import { cpSync, mkdirSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { execa } from 'execa';

const mappings = [{ command: 'git', alias: 'g', mappings: [{ command: 'status', alias: 's', always: '--short' }] }];

/** A git repository outside the checkout, with these packages installed as a user would install them. */
export async function installInto(cwd, sources) {
  mkdirSync(cwd);
  writeFileSync(join(cwd, 'package.json'), '{ "private": true }');
  writeFileSync(join(cwd, 'mapping.json'), JSON.stringify(mappings));
  cpSync(new URL('consumer', import.meta.url), cwd, { recursive: true });
  await execa('git', ['init', '--quiet'], { cwd });
  await execa('npm', ['install', '--prefer-offline', ...sources], { cwd });
  return cwd;
}
