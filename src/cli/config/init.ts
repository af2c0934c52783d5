import { existsSync, mkdirSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { badInput } from '../../../common/errors.js';
import { configFileIn } from '../../config/find.js';
import { CONFIG_VERSION } from '../../config/schema.js';
import { configDirectory } from '../../home/home.js';

const SCHEMA = './node_modules/cmdux/dist/schema.json';

export function init({ user }: { user?: boolean }): void {
  const directory = user ? configDirectory() : process.cwd();
  const existing = configFileIn(directory);
  if (existing) throw badInput(`${existing} is there already.`);
  const file = join(directory, 'cmdux.json');
  mkdirSync(directory, { recursive: true });
  writeFileSync(file, starter(existsSync(join(directory, SCHEMA))), { flag: 'wx' });
  process.stdout.write(`Wrote ${file}. Try \`cmdux list\` and \`cmdux g s\`.\n`);
}

function starter(hasSchema: boolean): string {
  return `{${hasSchema ? `\n  "$schema": "${SCHEMA}",` : ''}
  "version": ${CONFIG_VERSION},
  "mappings": [
    {
      "alias": "g",
      "command": "git",
      "mappings": [
        { "alias": "s", "command": "status", "always": "--short", "description": "What has changed" },
        { "alias": "l", "command": "log", "always": "--oneline", "default": "-10", "description": "Recent commits" }
      ]
    }
  ],
  "tasks": {
    "hello": {
      "description": "Two commands at once",
      "concurrent": true,
      "tasks": [{ "run": "g --version" }, { "run": "node --version" }]
    }
  }
}
`;
}
