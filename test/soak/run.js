// npm run soak. It takes some minutes, needs Linux, and exits non-zero on an orphan, a lost record or a leak.
// A handle that never settles leaves an await hanging, which Node also reports with a non-zero exit.
import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { soakCommands } from './commands.js';
import { soakCrashes } from './crashes.js';
import { soakSsh } from './ssh.js';
import { soakFleet } from './fleet.js';
import { soakTerminals } from './terminals.js';

const dir = mkdtempSync(join(tmpdir(), 'cmdux-soak-'));
process.once('exit', () => rmSync(dir, { recursive: true }));

await soakCommands('local', 20_000, join(dir, 'local'));
await soakCommands('helper', 20_000, join(dir, 'helper'));
await soakTerminals('local', 500);
await soakTerminals('helper', 500);
await soakSsh(500);
await soakFleet(2000);
await soakCrashes(100, join(dir, 'crashes'));
