import { readFileSync, statSync } from 'node:fs';
import { CmduxError, messageOf } from '../../common/errors.js';
import { parseEnvFile } from '../../common/text/parse-env-file.js';
import { mergeEnv, type EnvFile, type RunOptions } from '../../reducers/options/run-options.js';
import { decodeText } from '../text/decode.js';
import { toPath } from './stdio.js';

const MAX_FILE_SIZE = 2 ** 20;

/** The variables that the files hold now. Throws for a file that is absent, cannot be read or has a bad line. */
export function readEnvFiles(files: EnvFile | EnvFile[]): Record<string, string> {
  return mergeEnv(
    [files].flat().flatMap((each) => {
      const { file, optional = false } = typeof each === 'string' ? { file: each } : each;
      const path = toPath(file);
      const bytes = readBytes(path);
      if (bytes) return parseEnvFile(decodeText(bytes, path), path);
      return optional ? [] : refuse(path, 'does not exist. Create it, or name it as { file, optional: true }.');
    }),
  );
}

/** As with dotenv and `node --env-file`, a file gives way to the host, so that `PORT=1 cmdux …` has its effect. */
export function withFileVariables(options: RunOptions, variables: Record<string, string>): RunOptions {
  const isUnset = (name: string): boolean => options.extendEnv === false || !Object.hasOwn(process.env, name);
  const kept = Object.entries(variables).filter(([name]) => isUnset(name));
  return { ...options, env: mergeEnv([...kept, ...Object.entries(options.env ?? {})]) };
}

function readBytes(path: string): Uint8Array | undefined {
  let fault: string;
  try {
    const entry = statSync(path, { throwIfNoEntry: false });
    if (!entry) return undefined;
    // Reading a pipe would stop the host until something wrote to it.
    if (entry.isFile() && entry.size <= MAX_FILE_SIZE) return readFileSync(path);
    fault = entry.isFile() ? 'is over 1 MB.' : entry.isDirectory() ? 'is a directory.' : 'is not a regular file.';
  } catch (thrown) {
    fault = `cannot be read. ${messageOf(thrown)}`;
  }
  return refuse(path, fault);
}

function refuse(path: string, fault: string): never {
  throw new CmduxError({ code: 'IO_ERROR', message: `The envFile ${path} ${fault}` });
}
