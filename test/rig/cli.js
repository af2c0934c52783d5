import { mkdirSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { execa } from 'execa';
import { built } from './engine.js';
import { scratchDirectory } from './processes.js';

/** A project directory with these files, its own cmdux home, and the built CLI to run in it. Objects become JSON. */
export function project(files = {}) {
  const [cwd, home] = [scratchDirectory(), scratchDirectory()];
  const write = (name, content) => {
    const isData = typeof content === 'object' && !(content instanceof Uint8Array);
    mkdirSync(dirname(join(cwd, name)), { recursive: true });
    writeFileSync(join(cwd, name), isData ? JSON.stringify(content) : content);
  };
  for (const [name, content] of Object.entries(files)) write(name, content);
  const options = { cwd, env: { ...process.env, CMDUX_HOME: home, NO_COLOR: '1', FORCE_COLOR: undefined } };
  const argv = [process.execPath, built('cli.cjs')];
  const cmdux = (args, more) => execa(argv[0], [argv[1], ...args], { ...options, reject: false, ...more });
  return { cwd, home, write, argv, options, cmdux };
}
