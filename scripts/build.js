import { execFileSync } from 'node:child_process';
import { readFileSync, rmSync, writeFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { join } from 'node:path';
import { bundle, root } from './bundle.js';

rmSync(join(root, 'dist'), { recursive: true, force: true });
await bundle();

writeFileSync(join(root, 'dist/preload.d.cts'), 'export {};\n');

const tsc = createRequire(import.meta.url).resolve('typescript/bin/tsc');
execFileSync(process.execPath, [tsc, '--project', 'tsconfig.build.json'], { cwd: root, stdio: 'inherit' });

// TypeScript loads no global types unless it is told to, and this entry's declarations need Node's.
const entry = join(root, 'dist/types/src/index.d.ts');
writeFileSync(entry, `/// <reference types="node" />\n${readFileSync(entry, 'utf8')}`);
