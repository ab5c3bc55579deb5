// Writes the generated pages of docs/ from the declarations in src/. --check only compares.
import { existsSync, readFileSync, writeFileSync } from 'node:fs';
import { buildSync } from 'esbuild';

const DECLARATIONS = [
  'cli/settings/settings',
  'core/codes',
  'core/models/catalog',
  'core/models/model',
  'core/models/trims',
  'core/provenance',
  'operations/test/limits',
];
const { outputFiles } = buildSync({
  stdin: {
    contents: DECLARATIONS.map((path) => `export * from './${path}.ts';`).join(''),
    resolveDir: `${import.meta.dirname}/../src`,
  },
  bundle: true,
  format: 'esm',
  platform: 'node',
  mainFields: ['module', 'main'],
  write: false,
});
const source = await import(`data:text/javascript,${encodeURIComponent(outputFiles[0].text)}`);

const manifest = JSON.parse(readFileSync(new URL('../oclif.manifest.json', import.meta.url), 'utf8'));
const commands = Object.values(manifest.commands).sort((a, b) => a.id.localeCompare(b.id));

/** Flags of these groups mean the same in every command, and are described once. */
const GROUPS = {
  DEVICE: 'Device flags',
  TRIM: 'Trim flags',
  FRAME: 'Frame flags',
  IMAGE: 'Image flags',
  GLOBAL: 'Every command',
};

const cell = (text) => text.replaceAll('|', '\\|').replaceAll('*', '\\*');
const code = (text) => `\`${text}\``;
const link = (title) => `[${title}](#${title.toLowerCase().replaceAll(' ', '-')})`;
const titleOf = ({ id }) => `htpa ${id.replaceAll(':', ' ')}`;
const table = (head, rows) =>
  rows.length === 0
    ? []
    : [head, head.map(() => '---'), ...rows].map((row) => `| ${row.map(cell).join(' | ')} |`).join('\n');

function flagRow({ name, char, type, helpValue = 'VALUE', summary, required }) {
  return [
    `\`${char ? `-${char}, ` : ''}--${name}${type === 'option' ? ` ${helpValue}` : ''}\``,
    `${summary}${required ? ' Required.' : ''}`,
  ];
}

function flagsIn(group, command) {
  return Object.values(command.flags).filter(({ helpGroup }) => helpGroup === group);
}

function groupFlags(group) {
  return [...new Map(commands.flatMap((command) => flagsIn(group, command)).map((flag) => [flag.name, flag])).values()];
}

function sharedFlagsText(command) {
  const parts = Object.entries(GROUPS).flatMap(([group, title]) => {
    const names = flagsIn(group, command).map(({ name }) => `\`--${name}\``);
    if (names.length === 0 || group === 'GLOBAL') return [];
    return names.length === groupFlags(group).length ? link(title) : `${names.join(', ')} (${link(title)})`;
  });
  return parts.length > 0 ? `Also takes: ${parts.join('; ')}.` : [];
}

function commandSection(command) {
  const args = Object.values(command.args).map(({ name, required, description }) => {
    const word = `${name.toUpperCase()}${command.strict === false ? '…' : ''}`;
    return [`\`${required ? word : `[${word}]`}\``, description];
  });
  return [
    `## ${titleOf(command)}`,
    cell([command.summary, command.description ?? ''].join(' ').trim()),
    ['```sh', ...command.examples, '```'].join('\n'),
    table(['Argument', 'Meaning'], [...args, ...flagsIn(undefined, command).map(flagRow)]),
    sharedFlagsText(command),
  ].flat();
}

const generated = (from) => `Generated from ${from} by \`npm run docs\`.`;

const commandsPage = [
  '# Commands',
  `${generated('the commands')} [Scripting](scripting.md) has the exit codes and the JSON.`,
  table(
    ['Command', 'Job'],
    commands.map((command) => [link(titleOf(command)), command.summary]),
  ),
  ...commands.flatMap(commandSection),
  ...Object.entries(GROUPS).flatMap(([group, title]) => [
    `## ${title}`,
    table(['Flag', 'Meaning'], groupFlags(group).map(flagRow)),
  ]),
];

const settingsPage = [
  '# Settings',
  `${generated('the table of options')} [Scripting](scripting.md#save-settings) shows how to save them.`,
  table(
    ['Key and flag', 'Variable', 'Meaning', 'Default', 'Saved value applies to'],
    Object.entries(source.SETTINGS).map(([key, entry]) => [
      code(key),
      code(`HTPA_${key.toUpperCase().replaceAll('-', '_')}`),
      entry.help,
      entry.default ?? '',
      entry.setting === 'live' ? 'A live sensor' : 'Sensors and files',
    ]),
  ),
];

const limitsPage = [
  '# Limits',
  `${generated('the schema of a limits file')} [Testing units](benches.md) shows one in use.`,
  ...Object.entries(source.LIMIT_SHAPES).flatMap(([place, shape]) => [
    `## Keys of a ${place}`,
    table(
      ['Key', 'Meaning'],
      Object.keys(shape).map((key) => {
        const usual = source.FLAT_DEFAULTS[key];
        return [code(key), `${source.LIMIT_MEANINGS[key]}${usual ? ` Default: ${usual}.` : ''}`];
      }),
    ),
  ]),
];

const modelsPage = [
  '# Models',
  `${generated('the catalogue of models')} [Support](support.md) says what else is checked, and what is assumed.`,
  table(
    ['Model', 'Bus', 'Memory chip', 'Written', 'Memory checked on', 'Temperatures checked on'],
    source.MODELS.map((model) => [
      code(model.name),
      model.wire.bus.toUpperCase(),
      source.CHIP_NAMES[model.chip],
      source.isWritable(model) ? 'On request' : 'Never',
      model.tested.memory,
      model.tested.temperatures,
    ]),
  ),
  '## Arrays',
  table(
    ['Model', 'Array types', 'Dump, bytes', 'Dead pixels, at most', '`--arithmetic esp32`'],
    source.ARRAY_MODELS.map((model) => [
      code(model.name),
      model.arrayTypes.join(', '),
      String(model.dumpSize),
      String(source.maxDeadPixels(model)),
      model.esp32Sketch ? 'Yes' : 'No',
    ]),
  ),
  '## Trim ranges',
  table(
    ['Model', ...source.TRIM_NAMES.map(code)],
    source.ARRAY_MODELS.map((model) => [
      code(model.name),
      ...source.TRIM_NAMES.map((name) => {
        const range = source.trimRange(model, name)?.join('–') ?? 'none';
        return source.isRangeAssumed(model, name) ? `${range}, assumed` : range;
      }),
    ]),
  ),
];

const marksPage = [
  '# Marks and conditions',
  `${generated('the table of provenance')} [Formats](formats.md#provenance) says where each file keeps them.`,
  table(
    ['Mark in JSON', 'As text', 'Fails `htpa test`'],
    source.CAVEATS.map(({ key, label, invalidates }) => [code(key), label, invalidates ? 'Yes' : 'No']),
  ),
  table(
    ['Condition in JSON', 'As text', 'Meaning', 'Value'],
    source.CONDITIONS.map(({ key, flag, label, wanted, choices }) => [
      code(key),
      code(`htpa:${flag}=VALUE`),
      label,
      wanted ?? choices.join(', '),
    ]),
  ),
];

const codesPage = [
  '# Codes',
  `${generated('the table of codes')} [Scripting](scripting.md) explains the exit codes and the JSON.`,
  [
    'The exit is that of a command which stops with the code as its `error`. The same code may also be a warning. A code',
    'with no exit is only ever a finding, and a finding of severity `error` makes the command exit with 1. `doctor` exits',
    'with 1 for any fault of the calibration or the table.',
  ].join('\n'),
  table(
    ['Code', 'Exit', 'Meaning'],
    Object.keys(source.CODES)
      .sort()
      .map((name) => {
        const [meaning, ...exits] = source.CODES[name];
        return [code(name), exits.sort((a, b) => a - b).join(' or '), meaning];
      }),
  ),
];

const PAGES = {
  'commands.md': commandsPage,
  'settings.md': settingsPage,
  'limits.md': limitsPage,
  'models.md': modelsPage,
  'marks.md': marksPage,
  'codes.md': codesPage,
};

for (const [name, [title, ...parts]] of Object.entries(PAGES)) {
  const page = new URL(`../docs/${name}`, import.meta.url);
  // Prettier would pad every cell to the width of the longest.
  const text = [title, '<!-- prettier-ignore-start -->', ...parts, '<!-- prettier-ignore-end -->\n'].join('\n\n');
  if (!process.argv.includes('--check')) writeFileSync(page, text);
  else if (!existsSync(page) || readFileSync(page, 'utf8') !== text)
    throw new Error(`docs/${name} is out of date. Run "npm run docs".`);
}
