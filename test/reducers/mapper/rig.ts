import { execFileSync } from 'node:child_process';
import fc from 'fast-check';
import { expect } from 'vitest';
import { resolveCommand } from '../../../reducers/mapper/resolve.js';

/** Resolves against one mapping, `x` for `run` unless the fields say otherwise. */
export const resolve = (fields, input) => resolveCommand({ command: 'run', alias: 'x', ...fields }, input);

export function argvOf(fields, input) {
  const outcome = resolve(fields, input);
  if (!outcome.ok) throw new Error(outcome.error.message);
  return outcome.stages[0].argv;
}

export const refusal = (message, code = 'BAD_INPUT') => ({
  ok: false,
  error: { code, message: expect.stringContaining(message) },
});

export const textOf = (pieces, maxLength = 8) =>
  fc.array(fc.constantFrom(...pieces), { maxLength }).map((parts) => parts.join(''));

/** Runs many commands in one shell, and gives the NUL-terminated words that each printed. */
export function printedBy(shell, commands, cwd?) {
  const input = commands.map((command) => `${command}\nprintf '\\1'\n`).join('');
  const outputs = execFileSync(shell, { input, cwd, encoding: 'utf8' }).split('\x01');
  return outputs.slice(0, -1).map((output) => output.split('\0').slice(0, -1));
}
