// npm run test:toolchain [part…]. Tries the packed tarball in other people's test runners, bundlers and runtimes.
import { packIntoScratch } from '../package/pack.js';
import { checkBundlers } from './bundlers.js';
import { checkGettingStarted } from './getting-started.js';
import { checkRuntimes } from './runtimes.js';
import { checkTestRunners } from './test-runners.js';

const PARTS = { tests: checkTestRunners, bundlers: checkBundlers, runtimes: checkRuntimes, guide: checkGettingStarted };
const chosen = process.argv.length > 2 ? process.argv.slice(2) : Object.keys(PARTS);
const unknown = chosen.find((name) => !Object.hasOwn(PARTS, name));
if (unknown) throw new Error(`There is no part "${unknown}". Choose from ${Object.keys(PARTS).join(', ')}.`);

const { scratch, tarball } = await packIntoScratch();
for (const name of chosen) await PARTS[name](`${scratch}/${name}`, tarball);
