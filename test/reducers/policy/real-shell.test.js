import { existsSync, mkdirSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { execa } from 'execa';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { quoteWords } from '../../../reducers/mapper/quote.js';
import { scratchDirectory } from '../../rig/processes.js';
import { judgeSource } from './rig.js';

const policy = { deny: ['zap -rf'] };
const quote = (text) => quoteWords([text]);

const program = fc.constantFrom(
  ...['zap', 'zap', 'fine', 'fine', "z'a'p", 'z\\ap', '"zap"', './bin/zap', './bin/za?', '$P', '"${P}"'],
  ...['${NONE:-zap}', 'z${NONE}ap', '$(echo zap)', '`echo zap`', '$NONE zap', 'za\\\np'],
);
const words = fc.constantFrom(
  ...['-rf', '-rf x', '-fr', '-r -f', '-f x -r', '-vrf', "'-rf'", '-r"f"', '$F', '"$F"', '-$(echo rf)', '-r', 'x', ''],
);
const wrap = [
  ...['env', 'env A=1', 'env -u B', 'nice', 'nice -n 1', 'timeout 9', 'command', 'A=1', '2>/dev/null', '!'].map(
    (prefix) => (line) => `${prefix} ${line}`,
  ),
  (line) => `echo x | xargs ${line}`,
  (line) => `find bin -prune -exec ${line} {} \\;`,
];
const nest = [
  (line) => `(${line}\n)`,
  (line) => `{ ${line}\n}`,
  (line) => `echo $( ${line}\n)`,
  (line) => `echo "a$( ${line}\n)b"`,
  (line) => `A=$( ${line}\n)`,
  (line) => `: \${NONE:-$( ${line}\n)}`,
  (line) => `cat <<END\n$( ${line}\n)\nEND\n:`,
  (line) => `sh -c ${quote(line)}`,
  (line) => `env sh -ec ${quote(line)}`,
  (line) => `eval ${quote(line)}`,
  (line) => `echo ${quote(line)} | sh`,
  (line) => `(trap ${quote(line)} EXIT)`,
  (line) => `echo ${quote(line)}`,
  (line) => `if true; then ${line}\nfi`,
  (line) => `for a in 1; do ${line}\ndone`,
  (line) => `case a in a) ${line}\n;; esac`,
  (line) => `(f() { ${line}\n}; f)`,
  (line) => `fine # it's\n${line}`,
  (line) => `fine a#b; ${line}`,
];
const apply = (steps, line) => steps.reduce((inner, step) => step(inner), line);
const simple = fc
  .tuple(program, words, fc.array(fc.constantFrom(...wrap), { maxLength: 2 }))
  .map(([name, rest, steps]) => apply(steps, `${name} ${rest}`));
const line = fc
  .tuple(simple, fc.constantFrom(';', '&&', '||', '|', '\n'), fc.option(simple, { freq: 2 }))
  .chain(([first, operator, second]) =>
    fc
      .array(fc.constantFrom(...nest), { maxLength: 2 })
      .map((steps) => apply(steps, second ? `${first} ${operator} ${second}` : first)),
  );

/** `zap` leaves a file behind when it gets both -r and -f, in any spelling. */
function stubs() {
  const cwd = scratchDirectory();
  mkdirSync(join(cwd, 'bin'));
  const write = (name, body) => writeFileSync(join(cwd, 'bin', name), `#!/bin/sh\n${body}\n`, { mode: 0o755 });
  write('fine', ':');
  write('zap', 'for a; do case $a in -*) all=$all$a;; esac; done\ncase $all in *r*f*|*f*r*) : > "$RAN";; esac');
  return cwd;
}

test.skipIf(process.platform === 'win32').each(['sh', 'bash'])(
  'whenever %s really runs a denied program, the policy did not allow the line',
  async (shell) => {
    const cwd = stubs();
    const lines = fc.sample(line, { seed: 14, numRuns: 800 });
    const allowed = lines.filter((each) => judgeSource(policy, each, shell).decision === 'allow');
    // Some of the refused lines run too, to show that the stub would tell.
    const tried = [...allowed, ...lines.filter((each) => !allowed.includes(each)).slice(0, 40)];
    const script = tried.map((each, index) => `RAN=ran-${index} ${shell} -c ${quote(each)} </dev/null`).join('\n');
    const env = { PATH: `${join(cwd, 'bin')}:${process.env.PATH}`, P: 'zap', F: '-rf' };
    await execa('sh', { input: script, cwd, env, reject: false });

    const ran = tried.filter((_, index) => existsSync(join(cwd, `ran-${index}`)));
    expect(ran.filter((each) => allowed.includes(each))).toEqual([]);
    expect(ran.length).toBeGreaterThan(10);
    expect(allowed.length).toBeGreaterThan(30);
  },
);
