import { existsSync } from 'node:fs';
import { badInput } from '../../../common/errors.js';
import { historyDirectory } from '../../home/home.js';
import { inspect as serve } from '../../inspector.js';
import { warn } from '../exit.js';
import { readWholeNumber } from '../whole-number.js';

export interface InspectFlags {
  port?: string;
}

export async function inspect(path: string | undefined, flags: InspectFlags): Promise<void> {
  if (path !== undefined && !existsSync(path)) throw badInput(`${path} does not exist.`);
  const port = readWholeNumber('--port', flags.port);
  const { url } = await serve(path ?? historyDirectory(), port === undefined ? {} : { port });
  process.stdout.write(`${url}\n`);
  warn('Open that address in a browser. Ctrl-C stops the inspector.');
}
