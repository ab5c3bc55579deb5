// Writes docs/commands.md, docs/codes.md and the support table from their declarations. --check only compares.
import { readFileSync, writeFileSync } from 'node:fs';
import { buildSync } from 'esbuild';

const { outputFiles } = buildSync({
  stdin: {
    contents: "export * from './catalog.ts'; export * from './model.ts'; export * from '../codes.ts';",
    resolveDir: `${import.meta.dirname}/../src/core/models`,
  },
  bundle: true,
  format: 'esm',
  write: false,
});
const { CODES, MODELS, CHIP_NAMES, isWritable } = await import(
  `data:text/javascript,${encodeURIComponent(outputFiles[0].text)}`
);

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

const text = `${[
  '# Commands',
  'Generated from the commands by `npm run docs`. [Scripting](scripting.md) has the exit codes, JSON and settings.',
  table(
    ['Command', 'Job'],
    commands.map((command) => [link(titleOf(command)), command.summary]),
  ),
  ...commands.flatMap(commandSection),
  ...Object.entries(GROUPS).flatMap(([group, title]) => [
    `## ${title}`,
    table(['Flag', 'Meaning'], groupFlags(group).map(flagRow)),
  ]),
].join('\n\n')}\n`;

const supportTable = table(
  ['Model', 'Bus', 'Memory chip', 'Written', 'Memory layout and checks', 'Temperatures'],
  MODELS.map((model) => [
    `\`${model.name}\``,
    model.wire.bus.toUpperCase(),
    CHIP_NAMES[model.chip],
    isWritable(model) ? 'On request' : 'Never',
    model.tested.memory,
    model.tested.temperatures,
  ]),
);

const codesText = `${[
  '# Codes',
  'Generated from the table of codes by `npm run docs`. [Scripting](scripting.md) explains the exit codes and the JSON.',
  [
    'The exit is that of a command which stops with the code as its `error`. The same code may also be a warning. A code',
    'with no exit is only ever a finding, and a finding of severity `error` makes the command exit with 1. `doctor` exits',
    'with 1 for any fault of the calibration or the table.',
  ].join('\n'),
  table(
    ['Code', 'Exit', 'Meaning'],
    Object.keys(CODES)
      .sort()
      .map((code) => {
        const [meaning, ...exits] = CODES[code];
        return [`\`${code}\``, exits.sort((a, b) => a - b).join(' or '), meaning];
      }),
  ),
].join('\n\n')}\n`;

function update(name, change) {
  const page = new URL(`../docs/${name}`, import.meta.url);
  const old = readFileSync(page, 'utf8');
  if (!process.argv.includes('--check')) writeFileSync(page, change(old));
  else if (change(old) !== old) throw new Error(`docs/${name} is out of date. Run "npm run docs".`);
}

update('commands.md', () => text);
update('codes.md', () => codesText);
update('support.md', (old) =>
  old.replace(
    /(<!-- models.*-->)[^]*(<!-- end of models -->)/,
    `$1\n\n<!-- prettier-ignore -->\n${supportTable}\n\n$2`,
  ),
);
