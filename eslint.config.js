import js from '@eslint/js';
import { defineConfig } from 'eslint/config';
import globals from 'globals';
import ts from 'typescript-eslint';

const LAYERS = ['commands', 'cli', 'operations', 'hw', 'core'];
const SEE = 'See docs/architecture.md.';

/** What only some places may do: `allowed` is matched against a folder or file under src/. */
const PRIVILEGES = [
  {
    allowed: /^(core\/io|hw\/transports|core\/render\/font)/,
    modules: '^(node:)?fs(/promises)?$',
    why: 'Files are opened through RunFiles.',
  },
  {
    allowed: /^(commands|cli)/,
    modules: '^(@oclif/|chalk$|cli-)',
    why: 'Only the command line parses flags and formats text.',
  },
  {
    allowed: /^(commands|cli)/,
    syntax:
      "MemberExpression[object.name='process'][property.name=/^(stdout|stderr|exit|exitCode|argv)$/], MemberExpression[object.name='console']",
    why: 'Only the command line prints and exits.',
  },
  {
    allowed: /^core\/io/,
    syntax: "NewExpression[callee.name='OutputFile'], MemberExpression[object.name='ByteReader'][property.name='open']",
    why: 'Files are opened through RunFiles.',
  },
  {
    allowed: /^core\/models/,
    syntax: "MemberExpression[property.name='computedBy']",
    why: 'Ask the model for the fact that you need.',
  },
  {
    allowed: /^(?!commands)/,
    syntax: 'TryStatement',
    why: 'A command parses flags, calls one operation and presents its result.',
  },
];

/** The folders that each place may not import from, beyond the layers above it. */
const PLACES = {
  commands: ['hw', 'io', 'sinks', 'formats'],
  cli: ['drivers', 'memory', 'transports', 'sim'],
  operations: ['drivers', 'memory', 'transports', 'sim'],
  hw: [],
  'hw/drivers': ['sim', 'gpio'],
  'hw/memory': ['sim', 'gpio'],
  'hw/transports': ['drivers', 'memory', 'sim'],
  core: ['io', 'formats', 'render', 'sinks'],
  'core/models': ['io', 'formats', 'render', 'sinks', 'engine', 'checks', 'calibration'],
  'core/io': ['formats', 'render', 'sinks', 'engine', 'checks'],
  'core/formats': ['render', 'sinks'],
  'core/render': ['io', 'sinks'],
  'core/render/font.ts': ['io', 'sinks'],
  'core/sinks': [],
};

function rulesOf([place, barred]) {
  const folders = [...LAYERS.slice(0, LAYERS.indexOf(place.split('/')[0])), ...barred].join('|');
  const message = `${place} may not import from ${folders.replaceAll('|', ', ')}. ${SEE}`;
  const denied = PRIVILEGES.filter(({ allowed }) => !allowed.test(place)).map((each) => ({
    ...each,
    message: `${each.why} ${SEE}`,
  }));
  const patterns = denied.flatMap(({ modules, message }) => (modules ? [{ regex: modules, message }] : []));
  const syntax = denied.flatMap(({ syntax, message }) => (syntax ? [{ selector: syntax, message }] : []));
  return {
    files: [place.endsWith('.ts') ? `src/${place}` : `src/${place}/**`],
    rules: {
      'no-restricted-imports': [
        'error',
        { patterns: [{ regex: `^\\.\\.?/(.*/)?(${folders})/`, message }, ...patterns] },
      ],
      'no-restricted-syntax': [
        'error',
        { selector: `ImportExpression[source.value=/\\u002F(${folders})\\u002F/]`, message },
        ...syntax,
      ],
    },
  };
}

export default defineConfig(
  { ignores: ['dist'] },
  js.configs.recommended,
  ts.configs.recommended,
  { languageOptions: { globals: globals.node } },
  { files: ['**/*.cjs', 'bin/*.js'], rules: { '@typescript-eslint/no-require-imports': 'off' } },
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
  Object.entries(PLACES).map(rulesOf),
);
