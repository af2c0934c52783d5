import { readdirSync } from 'node:fs';
import js from '@eslint/js';
import { createNodeResolver, importX } from 'eslint-plugin-import-x';
import { defineConfig } from 'eslint/config';
import globals from 'globals';
import typescript from 'typescript-eslint';

const source = ['common/**/*.ts', 'reducers/**/*.ts', 'middleware/**/*.ts', 'src/**/*.{ts,tsx}'];
const impure = 'reducers/ and common/ are pure: stamp this in a middleware and pass it in the action.';

/** The folders of middleware/, in the order that an action flows. A folder imports only from the rows below its own. */
const rows = [
  ['engine'],
  ['intake'],
  ['tasks', 'history', 'requirements'],
  ['buffer', 'exec'],
  ['live'],
  ['store', 'runner'],
  ['async', 'text'],
];
const rowOf = (folder) => rows.findIndex((row) => row.includes(folder));
const folders = readdirSync(new URL('middleware', import.meta.url));
const unplaced = folders.find((folder) => rowOf(folder) < 0);
if (unplaced) throw new Error(`middleware/${unplaced} needs a row in eslint.config.js and in docs/architecture.md.`);

const layers = ['src', 'middleware', 'reducers', 'common'];
const zones = [
  ...layers.slice(1).map((target, index) => ({
    target,
    from: layers.slice(0, index + 1),
    message: `Imports go ${layers.join(' → ')}.`,
  })),
  ...rows
    .slice(1)
    .flat()
    .map((folder) => ({
      target: `middleware/${folder}`,
      from: folders
        .filter((other) => other !== folder && rowOf(other) <= rowOf(folder))
        .map((other) => `middleware/${other}`),
      message: 'A folder of middleware/ imports only from the rows below its own. See docs/architecture.md.',
    })),
];

export default defineConfig(
  { ignores: ['**/dist/'] },
  js.configs.recommended,
  typescript.configs.recommended,
  {
    languageOptions: { globals: globals.node },
    rules: { '@typescript-eslint/no-unused-vars': ['error', { ignoreRestSiblings: true, argsIgnorePattern: '^_' }] },
  },
  { files: ['**/*.cjs'], rules: { '@typescript-eslint/no-require-imports': 'off' } },
  {
    files: source,
    extends: [typescript.configs.recommendedTypeChecked],
    languageOptions: { parserOptions: { projectService: true } },
    plugins: { 'import-x': importX },
    settings: {
      'import-x/extensions': ['.ts', '.tsx'],
      'import-x/parsers': { '@typescript-eslint/parser': ['.ts', '.tsx'] },
      'import-x/resolver-next': [createNodeResolver({ extensionAlias: { '.js': ['.ts', '.tsx', '.js'] } })],
    },
    rules: {
      'no-console': 'error',
      '@typescript-eslint/no-unused-vars': ['error', { ignoreRestSiblings: true, argsIgnorePattern: '^_' }],
      '@typescript-eslint/explicit-function-return-type': ['error', { allowExpressions: true }],
      '@typescript-eslint/switch-exhaustiveness-check': ['error', { considerDefaultExhaustiveForUnions: true }],
      'import-x/no-cycle': ['error', { ignoreExternal: true }],
      'import-x/no-restricted-paths': ['error', { zones }],
    },
  },
  {
    files: ['common/**/*.ts', 'reducers/**/*.ts'],
    rules: {
      'import-x/no-nodejs-modules': 'error',
      'no-restricted-globals': [
        'error',
        ...['process', 'Buffer', 'Date', 'performance', 'crypto', 'fetch', 'setTimeout', 'setInterval'].map((name) => ({
          name,
          message: impure,
        })),
      ],
      'no-restricted-properties': ['error', { object: 'Math', property: 'random', message: impure }],
    },
  },
);
