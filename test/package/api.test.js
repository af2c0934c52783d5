import { readFileSync } from 'node:fs';
import ts from 'typescript';
import { expect, test } from 'vitest';
import { createCli } from '../../src/cli/program.js';
import { createProgram, entryPoints } from '../rig/typescript.js';

const program = createProgram(
  {},
  entryPoints.map(([, file]) => file),
);
const checker = program.getTypeChecker();
const exportsOf = (file) => checker.getExportsOfModule(checker.getSymbolAtLocation(program.getSourceFile(file)));
const isOurs = (symbol) => symbol.declarations?.some((node) => !node.getSourceFile().fileName.includes('node_modules'));
const show = (type) =>
  checker
    .typeToString(
      type,
      undefined,
      ts.TypeFormatFlags.NoTruncation | ts.TypeFormatFlags.UseAliasDefinedOutsideCurrentScope,
    )
    .replace(/import\("[^"]*"\)\./g, '');

function membersOf(type, prefix = '') {
  const members = type.getProperties().filter((member) => isOurs(member) && !/^(#|__)/.test(member.name));
  return members.map((member) => `  ${prefix}${member.name}: ${show(checker.getTypeOfSymbol(member))}`).sort();
}

function describe(exported) {
  const symbol = exported.flags & ts.SymbolFlags.Alias ? checker.getAliasedSymbol(exported) : exported;
  const [name, type] = [exported.name, checker.getDeclaredTypeOfSymbol(symbol)];
  if (symbol.flags & ts.SymbolFlags.Class)
    return [`class ${name}`, ...membersOf(checker.getTypeOfSymbol(symbol), 'static '), ...membersOf(type)];
  if (symbol.flags & ts.SymbolFlags.Value) return [`${name}: ${show(checker.getTypeOfSymbol(symbol))}`];
  // The state's shape is private.
  if (name === 'CommandsState') return [`type ${name}`];
  if (!type.isUnion())
    return [
      `type ${name}`,
      ...type.getCallSignatures().map((call) => `  ${checker.signatureToString(call)}`),
      ...membersOf(type),
    ];
  const label = (variant) =>
    variant.getProperty('type') ? checker.getTypeOfSymbol(variant.getProperty('type')) : variant;
  return [`type ${name}`, ...type.types.map((variant) => `  | ${show(label(variant))}`).sort()];
}

function describeCommand(command, above) {
  const name = `${above} ${command.name()}`.trim();
  const words = command.registeredArguments.map((each) => (each.required ? `<${each.name()}>` : `[${each.name()}]`));
  return [
    [name, ...words].join(' '),
    ...command.options.map(({ flags }) => `  ${flags}`),
    ...command.commands.flatMap((each) => describeCommand(each, name)),
  ];
}

test('the public API is as listed. A line that goes or changes is a break; `npx vitest -u` records what is added', async () => {
  const core = new Set(exportsOf(entryPoints.find(([path]) => path === 'cmdux/core')[1]).map(({ name }) => name));
  const sections = entryPoints.flatMap(([path, file]) => [
    `\n## ${path}`,
    ...exportsOf(file).flatMap((symbol) =>
      path === 'cmdux' && core.has(symbol.name) ? [`${symbol.name}, as in core`] : describe(symbol),
    ),
  ]);
  await expect(
    [...sections, '\n## the command line', ...describeCommand(createCli(), ''), ''].join('\n').trimStart(),
  ).toMatchFileSnapshot('api.txt');
});

test('the API reference names every export', () => {
  const reference = readFileSync(new URL('../../docs/api.md', import.meta.url), 'utf8');
  const names = entryPoints.flatMap(([, file]) => exportsOf(file).map(({ name }) => name));
  expect(names.filter((name) => !new RegExp(`\`${name}\\b`).test(reference))).toEqual([]);
});
