import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { execa } from 'execa';
import { root } from '../../scripts/bundle.js';

/** Packs the checkout into a directory outside it, which is removed when the process exits. `CMDUX_TARBALL` names a ready one. */
export async function packIntoScratch() {
  const scratch = mkdtempSync(join(tmpdir(), 'cmdux-package-'));
  process.once('exit', () => rmSync(scratch, { recursive: true, force: true }));
  process.env.CMDUX_HOME = join(scratch, 'home');
  if (process.env.CMDUX_TARBALL) return { scratch, tarball: process.env.CMDUX_TARBALL };
  const packed = await execa('npm', ['pack', '--silent', '--pack-destination', scratch], { cwd: root, lines: true });
  return { scratch, tarball: join(scratch, packed.stdout.at(-1)) };
}
