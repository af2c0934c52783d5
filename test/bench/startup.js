import { spawnSync } from 'node:child_process';
import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { root } from '../../scripts/bundle.js';
import { median, round, ROUNDS, target } from './measure.js';

export function report() {
  const cwd = mkdtempSync(join(tmpdir(), 'cmdux-bench-'));
  const mappings = [{ command: 'git', alias: 'g', mappings: [{ command: 'status', alias: 's', always: '--short' }] }];
  writeFileSync(join(cwd, 'cmdux.json'), JSON.stringify({ mappings }));
  writeFileSync(
    join(cwd, 'execa.mjs'),
    `import { execa } from '${import.meta.resolve('execa')}'; await execa('true');`,
  );
  const cli = join(root, 'dist/cli.cjs');
  const cases = {
    'node -e 0': ['-e', '0'],
    'cmdux map g s': [cli, 'map', 'g', 's'],
    'execa script': ['execa.mjs'],
    'cmdux run true': [cli, 'run', 'true'],
  };

  const times = Object.fromEntries(Object.keys(cases).map((name) => [name, []]));
  for (let turn = 0; turn < ROUNDS * 8; turn++) {
    for (const [name, args] of Object.entries(cases)) {
      const start = performance.now();
      const { status, stderr } = spawnSync(process.execPath, args, {
        cwd,
        env: { ...process.env, CMDUX_HOME: join(cwd, 'home') },
      });
      if (status !== 0) throw new Error(`${name} failed: ${stderr}`);
      times[name].push(performance.now() - start);
    }
  }
  rmSync(cwd, { recursive: true });
  const ms = Object.fromEntries(Object.entries(times).map(([name, list]) => [name, round(median(list))]));
  console.table({ ms });
  target('cmdux map ÷ node -e 0', ms['cmdux map g s'] / ms['node -e 0'], '≤', 1.6);
  target('cmdux run ÷ execa script', ms['cmdux run true'] / ms['execa script'], '≤', 1.2);
}
