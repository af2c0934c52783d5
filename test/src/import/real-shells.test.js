import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { quoteWord, quoteWords } from '../../../reducers/mapper/quote.js';
import { importShellAliases } from '../../../src/import/shell/import-shell.js';
import { importText, lacks, stubbedProject } from './rig.js';

const fixture = (name) => fileURLToPath(new URL(`../../fixtures/import/${name}`, import.meta.url));
const TYPED = ['-xy', 'a b', '$(no)', '--', '%1%'];

function expectSameAsShell(rig, shell, file, mappings) {
  for (const { alias } of mappings) {
    const real = rig.inShell(shell, file, `${alias} ${quoteWords(TYPED)}`);
    expect.soft(real.stdout, alias).not.toBe('');
    expect.soft(rig.mapped(mappings, [alias, ...TYPED]), alias).toEqual(real);
  }
}

describe.each([
  ['bash', 'common.sh', 45],
  ['zsh', 'common.sh', 45],
  ['bash', 'extended.sh', 13],
  ['zsh', 'extended.sh', 13],
  ['zsh', 'only.zsh', 7],
  ['fish', 'config.fish', 6],
])('%s and %s', (shell, name, count) => {
  test.skipIf(lacks(shell))('each mapping does what the alias does', () => {
    const { mappings } = importText(readFileSync(fixture(name), 'utf8'), `rc.${shell}`);
    expect.soft(mappings).toHaveLength(count);
    expectSameAsShell(stubbedProject(), shell, fixture(name), mappings);
  });
});

describe.each([
  ['bash', 'common.sh', 45],
  ['zsh', 'common.sh', 45],
  ['dash', 'common.sh', 45],
  // fish garbles the two that hold single quotes, and those are left out.
  ['fish', 'config.fish', 4],
])('what `alias` prints in %s', (shell, name, count) => {
  test.skipIf(lacks(shell))('gives the same commands', () => {
    const rig = stubbedProject();
    const listing = rig.inShell(shell, fixture(name), 'alias').stdout;
    const { mappings } = importShellAliases(listing, { isInstalled: () => true });
    const ours = mappings.filter(({ alias }) => !['run-help', 'which-command'].includes(alias));
    expect.soft(ours).toHaveLength(count);
    expectSameAsShell(rig, shell, fixture(name), ours);
  });
});

test.skipIf(lacks('zsh')).each([
  ['an rc file', "alias dots='show .* sub/.?*'", '.zshrc'],
  ['a listing', "dots='show .* sub/.?*'", undefined],
])('`.*` from %s of zsh does not gain . and ..', (_, text, file) => {
  const rig = stubbedProject();
  for (const name of ['.hidden', 'sub/.inner']) rig.write(name, '');
  const { mappings } = importShellAliases(text, { file, isInstalled: () => true });
  expect(rig.mapped(mappings, ['dots']).stdout).toBe('show()<.hidden><sub/.inner>\n');
});

test('`cmdux run` of a written import does what bash does, from a directory that is not the config’s', async () => {
  const rig = stubbedProject();
  const config = join(rig.home, 'elsewhere.json');
  await rig.cmdux(['import', 'shell', fixture('common.sh'), '--write', config]);
  for (const alias of ['gc!', 'local', 'local-piped', 'percent-shell', 'early']) {
    const ran = rig.run([...rig.argv, 'run', '--config', config, alias, ...TYPED]);
    expect(ran).toEqual(rig.inShell('bash', fixture('common.sh'), `${alias} ${quoteWords(TYPED)}`));
  }
});

describe.each(['bash', 'zsh'])('random aliases in %s', (shell) => {
  const text = fc.string({ unit: fc.constantFrom(...`ab '"\\$*~#;|{},=!é\t`, '%1%'), maxLength: 5 });
  const inDoubleQuotes = (value) => `"${value.replace(/["\\$`]/g, '\\$&')}"`;
  const escaped = (value) => value.replace(/[^\wé]/g, '\\$&');
  const quoted = (values) =>
    fc.tuple(values, fc.constantFrom(quoteWord, inDoubleQuotes, escaped)).map(([value, quote]) => quote(value));
  const name = fc.constantFrom('show', 'ping', 'pong', 'tag');
  const command = fc
    .tuple(name, fc.array(fc.oneof(name, quoted(text), fc.constantFrom('*.txt', '~', '$TWO_WORDS')), { maxLength: 3 }))
    .map((words) => words.flat().join(' '));
  const pair = fc.tuple(command, fc.constantFrom(' | ', ' && ', '; '), command).map((parts) => parts.join(''));
  // Bash alone expands a self-reference once more if it is the very last word of a nested alias, so none ends so.
  const value = fc.tuple(fc.oneof(command, pair), fc.constantFrom(' z', ' ')).map((parts) => parts.join(''));

  test.skipIf(lacks(shell))('do the same once imported', () => {
    const rig = stubbedProject();
    const property = fc.property(quoted(value), quoted(value), quoted(value), (...values) => {
      const rc = ['ping', 'pong', 'tag'].map((alias, index) => `alias ${alias}=${values[index]}\n`).join('');
      rig.write('rc', rc);
      expect(rig.mapped(importText(rc, shell).mappings, ['ping', 'x y'])).toEqual(
        rig.inShell(shell, './rc', "ping 'x y'"),
      );
    });
    fc.assert(property, { seed: 7, numRuns: 60 });
  });
});
