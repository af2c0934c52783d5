// A program that prompts, and has colour only on a terminal.
import { createInterface } from 'node:readline/promises';
import { styleText } from 'node:util';

const terminal = createInterface({ input: process.stdin, output: process.stdout });
const ask = (question) => terminal.question(`${styleText('cyan', '?')} ${styleText('bold', question)} `);

const name = await ask('Project name:');
const answer = await ask('Use TypeScript? (y/n)');
console.log(`${styleText('green', '✓')} ${name} would use ${/^y/i.test(answer) ? 'TypeScript' : 'JavaScript'}.`);
terminal.close();
