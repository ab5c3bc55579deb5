import js from '@eslint/js';
import { defineConfig } from 'eslint/config';
import globals from 'globals';
import ts from 'typescript-eslint';

/** What only some folders of src/ may do. Imports are ruled by .dependency-cruiser.cjs. */
const RESTRICTED = [
  {
    allowed: /^(commands|cli)/,
    selector:
      "MemberExpression[object.name='process'][property.name=/^(stdout|stderr|exit|exitCode|argv)$/], MemberExpression[object.name='console']",
    message: 'Only the command line prints and exits.',
  },
  {
    allowed: /^formats\/io/,
    selector:
      "NewExpression[callee.name='OutputFile'], MemberExpression[object.name='ByteReader'][property.name='open']",
    message: 'Files are opened through RunFiles.',
  },
  {
    allowed: /^core\/models/,
    selector: "MemberExpression[property.name='computedBy']",
    message: 'Ask the model for the fact that you need.',
  },
  {
    allowed: /^(?!commands)/,
    selector: 'TryStatement',
    message: 'A command parses flags, calls one operation and presents its result.',
  },
];
const FOLDERS = ['commands', 'cli', 'operations', 'session', 'hw', 'formats', 'formats/io', 'core', 'core/models'];

function syntaxRulesOf(folder) {
  const denied = RESTRICTED.filter(({ allowed }) => !allowed.test(folder));
  return {
    files: [`src/${folder}/**`],
    rules: { 'no-restricted-syntax': ['error', ...denied.map(({ selector, message }) => ({ selector, message }))] },
  };
}

export default defineConfig(
  { ignores: ['dist', 'test/fixtures'] },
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
  FOLDERS.map(syntaxRulesOf),
);
