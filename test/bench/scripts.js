import { spawnSync } from 'node:child_process';
import { mkdirSync, mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { root } from '../../scripts/bundle.js';
import { median, round, ROUNDS, target } from './measure.js';

const SCRIPT = 'tool built';

/** One script, which runs a program of the project, through npm and through cmdux with its history on. */
export function report() {
  const cwd = mkdtempSync(join(tmpdir(), 'cmdux-bench-'));
  mkdirSync(join(cwd, 'node_modules/.bin'), { recursive: true });
  writeFileSync(join(cwd, 'node_modules/.bin/tool'), '#!/bin/sh\necho "tool: $1"\n', { mode: 0o755 });
  writeFileSync(join(cwd, 'package.json'), JSON.stringify({ scripts: { build: SCRIPT } }));
  writeFileSync(join(cwd, 'list.json'), JSON.stringify({ tasks: { build: SCRIPT } }));
  writeFileSync(join(cwd, 'list.yaml'), `tasks:\n  build: ${SCRIPT}\n`);
  const cmdux = (file) => [process.execPath, join(root, 'dist/cli.cjs'), 'tasks', '--config', file, 'build'];
  const cases = { 'npm run': ['npm', 'run', 'build'], JSON: cmdux('list.json'), YAML: cmdux('list.yaml') };
  // `npm run bench` leaves variables that would tell the inner npm about this package.
  const inherited = Object.entries(process.env).filter(([name]) => !name.startsWith('npm_'));
  const env = { ...Object.fromEntries(inherited), CMDUX_HOME: join(cwd, 'home'), npm_config_update_notifier: 'false' };

  const times = Object.fromEntries(Object.keys(cases).map((name) => [name, []]));
  for (let turn = 0; turn < ROUNDS * 8; turn++) {
    for (const [name, [program, ...args]] of Object.entries(cases)) {
      const start = performance.now();
      const { status, stdout, stderr } = spawnSync(program, args, { cwd, env });
      times[name].push(performance.now() - start);
      if (status !== 0 || !stdout.includes('tool: built')) throw new Error(`${name} failed: ${stderr}`);
    }
  }
  rmSync(cwd, { recursive: true });
  const ms = Object.fromEntries(Object.entries(times).map(([name, list]) => [name, round(median(list))]));
  console.table({ ms });
  target('a one-command list in JSON ÷ npm run', ms.JSON / ms['npm run'], '≤', 1);
  target('a one-command list in YAML ÷ npm run', ms.YAML / ms['npm run'], '≤', 1);
}
