#!/usr/bin/env node
// Starts src/cli/program.ts, which is built into a file of its own so that its compiled code can be kept.
import { join } from 'node:path';
import { loadWithCodeCache } from './cli/code-cache.js';
import type * as Program from './cli/program.js';

/** A hash of that file, which the build fills in. */
declare const PROGRAM_HASH: string;

/** V8 keeps the functions that a start has called, so the commands that people wait for most have a cache each. */
const CACHED_APART = ['map', 'tasks', '__complete'];

const args = process.argv.slice(2);
const command = CACHED_APART.find((name) => name === args[0]) ?? 'run';
const { main } = loadWithCodeCache(join(__dirname, 'cli-program.cjs'), `${command}-${PROGRAM_HASH}`) as typeof Program;
void main(args);
