// The script that `helperRunner()` launches, and `remoteRunner()` sends. It is built into one file that needs only Node.
import { parse } from 'node:path';
import { findHostLink } from '../middleware/runner/helper/host-link.js';
import { serveHost } from '../middleware/runner/helper/serve-host.js';
import { linkByStdio, STDIO_ARGUMENT } from '../middleware/runner/remote/stdio-link.js';

// On the way out, the local runner's exit hook kills the commands that still run.
const exit = (): void => process.exit();
const host = process.argv[1] === STDIO_ARGUMENT ? linkByStdio(Number(process.argv[2]), exit) : findHostLink();
if (!host)
  throw new Error('cmdux/helper is not for importing or running by hand. Pass its path to helperRunner({ file }).');

// Each job brings its own directory, and staying in the host's would stop it from being removed or unmounted.
process.chdir(parse(process.execPath).root);
serveHost(host, exit);
