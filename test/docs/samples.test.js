import { existsSync, readdirSync, readFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import ts from 'typescript';
import { expect, test } from 'vitest';
import { root } from '../../scripts/bundle.js';
import { readConfig } from '../../src/config/read-config.js';
import { project } from '../rig/cli.js';
import { createProgram, hasElectronTypes } from '../rig/typescript.js';

const pages = [
  'README.md',
  'CONTRIBUTING.md',
  ...readdirSync(join(root, 'docs')).flatMap((name) => (name.endsWith('.md') ? [`docs/${name}`] : [])),
];
const read = (page) => readFileSync(join(root, page), 'utf8');
// `npm run test:toolchain` follows this page step by step, in a project of its own.
const samples = pages
  .filter((page) => page !== 'docs/getting-started.md')
  .flatMap((page) =>
    Array.from(read(page).matchAll(/^ *```(\w*)\n(.*?)^ *```/gms), ({ 1: language, 2: code, index, input }) => ({
      place: `${page}:${input.slice(0, index).split('\n').length}`,
      language,
      code,
    })),
  );
const inLanguage = (...languages) => samples.filter(({ language }) => languages.includes(language));

test('every sample is in a language that is checked here, or is plain text', () => {
  expect(
    samples.filter((sample) => !inLanguage('ts', 'tsx', 'js', 'json', 'yaml', 'sh', 'text').includes(sample)),
  ).toEqual([]);
});

test('code samples type-check against the package', () => {
  const checked = inLanguage('ts', 'tsx', 'js').filter(({ code }) => hasElectronTypes || !/electron['/]/.test(code));
  const files = checked.map(({ place, language, code }) => [
    `${place.replace(/\W/g, '-')}.${language}`,
    `${code}\nexport {};`,
  ]);
  const globals = `declare const engine: import('cmdux').Engine; declare const store: import('cmdux').Engine['store'];`;
  const program = createProgram(Object.fromEntries([...files, ['globals.d.ts', globals]]));
  const faults = program
    .getRootFileNames()
    .flatMap((name) => ts.getPreEmitDiagnostics(program, program.getSourceFile(name)));
  expect(
    faults.map(({ file, messageText }) => `${file?.fileName}: ${ts.flattenDiagnosticMessageText(messageText, '\n')}`),
  ).toEqual([]);
  expect(checked.length).toBeGreaterThan(20);
}, 180_000);

test.each(inLanguage('json', 'yaml'))(
  'the data at $place is a valid config, or at least JSON',
  async ({ language, code }) => {
    if (language === 'json' && !/"(mappings|tasks|alias)"/.test(code))
      return expect(JSON.parse(code)).toBeTypeOf('object');
    const { cwd } = project({ [`cmdux.${language}`]: code });
    await expect(readConfig(join(cwd, `cmdux.${language}`))).resolves.toHaveProperty('mappings');
  },
);

test('shell samples parse, and name scripts that exist', async () => {
  const source = inLanguage('sh')
    .map(({ code }) => code)
    .join('');
  expect(await project().cmdux(['--no-history', 'bash', '-n', '-c', source])).toMatchObject({
    exitCode: 0,
    stderr: '',
  });
  const scripts = ['package.json', 'demo/electron/package.json'].flatMap((file) =>
    Object.keys(JSON.parse(read(file)).scripts),
  );
  expect(
    Array.from(source.matchAll(/npm run ([\w:]+)/g), ([, name]) => name).filter((name) => !scripts.includes(name)),
  ).toEqual([]);
});

test('links lead somewhere', () => {
  const anchorsOf = (file) =>
    Array.from(readFileSync(file, 'utf8').matchAll(/^#+ (.*)/gm), ([, title]) =>
      title
        .toLowerCase()
        .replace(/[^\w -]/g, '')
        .replaceAll(' ', '-'),
    );
  const broken = pages.flatMap((page) =>
    Array.from(read(page).matchAll(/\]\((?!https?:)([^)#]*)#?([^)]*)\)/g)).flatMap(([link, path, anchor]) => {
      const file = path ? join(root, dirname(page), path) : join(root, page);
      return existsSync(file) && (!anchor || anchorsOf(file).includes(anchor)) ? [] : [`${page}: ${link}`];
    }),
  );
  expect(broken).toEqual([]);
});
