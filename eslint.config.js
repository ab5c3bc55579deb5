import js from '@eslint/js';
import { defineConfig } from 'eslint/config';
import globals from 'globals';
import ts from 'typescript-eslint';

const DIRECTION = 'Imports point one way: commands → cli → hw → core, and only core/formats touches files.';

function mayNotImport(files, folders, { ignores = [], modules = [] } = {}) {
  const patterns = [{ regex: `^\\.\\.?/(.*/)?(${folders.join('|')})/`, message: DIRECTION }];
  const paths = modules.map((name) => ({ name, message: DIRECTION }));
  const dynamic = `ImportExpression[source.value=/\\u002F(${folders.join('|')})\\u002F/]`;
  return {
    files,
    ignores,
    rules: {
      'no-restricted-imports': ['error', { patterns, paths }],
      'no-restricted-syntax': ['error', { selector: dynamic, message: DIRECTION }],
    },
  };
}

export default defineConfig(
  { ignores: ['dist'] },
  js.configs.recommended,
  ts.configs.recommended,
  { languageOptions: { globals: globals.node } },
  { files: ['**/*.cjs'], rules: { '@typescript-eslint/no-require-imports': 'off' } },
  {
    files: ['src/**/*.ts'],
    extends: [ts.configs.recommendedTypeChecked],
    languageOptions: { parserOptions: { projectService: true } },
    rules: {
      '@typescript-eslint/explicit-function-return-type': ['error', { allowExpressions: true }],
      '@typescript-eslint/explicit-module-boundary-types': 'error',
      eqeqeq: 'error',
    },
  },
  mayNotImport(['src/cli/**'], ['commands', 'library']),
  mayNotImport(['src/library/**', 'src/index.ts'], ['commands', 'cli']),
  mayNotImport(['src/hw/**'], ['commands', 'cli', 'library']),
  mayNotImport(['src/core/formats/**'], ['commands', 'cli', 'library', 'hw']),
  mayNotImport(['src/core/**'], ['commands', 'cli', 'library', 'hw', 'formats'], {
    ignores: ['src/core/formats/**'],
    modules: ['fs', 'node:fs', 'fs/promises', 'node:fs/promises'],
  }),
);
