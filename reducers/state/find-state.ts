import { badInput } from '../../common/errors.js';
import { isRecord } from '../../common/validation/check.js';
import type { CommandsState } from './state.js';

/** How far below the root the reducer may be mounted. */
const MAX_DEPTH = 8;

/** Where the state has been found below the top level. A search can be long, so these are tried first. */
const nestedPaths: string[][] = [];

/** The part of a root state that `commandsReducer` keeps. */
export function selectCommands(root: object): CommandsState {
  return findState(root) ?? refuseRoot();
}

export function findState(root: object): CommandsState | undefined {
  const path = findPath(root);
  return path && stateAt(root, path);
}

/** The keys that lead from a root state to our part of it. */
export function pathOfState(root: object): readonly string[] {
  return findPath(root) ?? refuseRoot();
}

/** A root state that has only our part, where the app has it. */
export function rootWith(state: CommandsState, path: readonly string[]): object {
  return path.reduceRight<object>((inner, key) => ({ [key]: inner }), state);
}

function findPath(root: object): string[] | undefined {
  if (stateAt(root, ['commands'])) return ['commands'];
  const known = search(root, 1) ?? nestedPaths.find((path) => stateAt(root, path));
  if (known) return known;
  const found = search(root, MAX_DEPTH);
  if (found) nestedPaths.push(found);
  return found;
}

/** Looks through plain objects level by level, so that the mount nearest to the root wins. */
function search(root: object, maxDepth: number): string[] | undefined {
  const queue = new Map<Record<string, unknown>, string[]>([[root as Record<string, unknown>, []]]);
  for (const [parent, path] of queue) {
    for (const key in parent) {
      const child = parent[key];
      if (!isRecord(child) || ArrayBuffer.isView(child)) continue;
      if (child.cmduxState) return [...path, key];
      if (path.length + 1 < maxDepth && !queue.has(child)) queue.set(child, [...path, key]);
    }
  }
  return undefined;
}

function stateAt(root: unknown, path: readonly string[]): CommandsState | undefined {
  const found = path.reduce((parent, key) => (isRecord(parent) ? parent[key] : undefined), root);
  return isRecord(found) && found.cmduxState ? (found as unknown as CommandsState) : undefined;
}

function refuseRoot(): never {
  throw badInput(
    `This state has no cmdux part. Add \`commands: commandsReducer\` to the root reducer, under any key and up to ${MAX_DEPTH} levels down.`,
  );
}
