import { existsSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import ts from 'typescript';
import { root } from '../../scripts/bundle.js';

const electron = join(root, 'demo/electron/node_modules/electron/electron.d.ts');

/** They come with the Electron demo's own install, which CI makes. */
export const hasElectronTypes = Boolean(process.env.CMDUX_REQUIRE_BROWSER) || existsSync(electron);

/** Each import path of the package that has a source file, with that file. */
export const entryPoints = Object.entries(JSON.parse(readFileSync(join(root, 'package.json'), 'utf8')).exports).flatMap(
  ([path, conditions]) => {
    const types = conditions.types ?? conditions.default?.types;
    return types?.startsWith('./dist/types/')
      ? [[join('cmdux', path), join(root, types.replace('./dist/types/', '').replace('.d.ts', '.ts'))]]
      : [];
  },
);

/** A strict program of these files, which need not exist, in which `cmdux` means the source. */
export function createProgram(files, moreRoots = []) {
  const options = {
    strict: true,
    noEmit: true,
    skipLibCheck: true,
    allowJs: true,
    checkJs: true,
    resolveJsonModule: true,
    jsx: ts.JsxEmit.ReactJSX,
    target: ts.ScriptTarget.ES2023,
    module: ts.ModuleKind.NodeNext,
    types: ['node'],
    typeRoots: [join(root, 'node_modules/@types')],
    paths: Object.fromEntries([...entryPoints, ['electron', electron]].map(([name, file]) => [name, [file]])),
  };
  const virtual = new Map(Object.entries(files).map(([name, text]) => [join(root, 'docs', name), text]));
  const host = ts.createCompilerHost(options);
  const { readFile } = host;
  host.readFile = (name) => virtual.get(name) ?? readFile(name);
  return ts.createProgram([...virtual.keys(), ...moreRoots], options, host);
}
