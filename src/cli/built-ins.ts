import type { Command } from 'commander';
import type { Layer } from '../config/load-config.js';

/** These names always mean the built-in. Never add one: users may have an alias of any other name already. */
const RESERVED = new Set(
  [
    'help -h --help -V --version',
    'run map tasks init list check import history show rerun inspect link unlink update',
    'completion shell-init __complete __aliases',
  ].flatMap((names) => names.split(' ')),
);

/** Gives the arguments for the parser: a built-in's as they are, and anything else after `run`. */
export async function routeArguments(args: string[], program: Command): Promise<string[]> {
  const [first = '--help', ...rest] = args;
  if (first === '--builtin' || RESERVED.has(first)) return [first, ...rest];
  const isBuiltIn = program.commands.some((command) => command.name() === first);
  return isBuiltIn && !hasAlias(await loadLayersFor(args), first) ? args : ['run', ...args];
}

/** Whether an alias of this name would be run in place of the built-in. */
export function yieldsToAlias(builtIn: string): boolean {
  return !RESERVED.has(builtIn);
}

export function hasAlias(layers: readonly Layer[], name: string): boolean {
  return layers.some(({ config }) => config.mappings.some(({ alias }) => alias === name));
}

/** Someone who lists or revokes trust, or asks what it is, has not agreed to run anything of this project. */
async function loadLayersFor([first, ...rest]: string[]): Promise<Layer[]> {
  const mayReadProject =
    first !== 'trust' || !rest.some((word) => ['--list', '--revoke', '--help', '-h'].includes(word));
  if (mayReadProject) return (await import('../config/load-config.js')).loadLayers({});
  const { checkProjectTrust, loadTrustedLayers } = await import('./trust/project-trust.js');
  return loadTrustedLayers(checkProjectTrust());
}
