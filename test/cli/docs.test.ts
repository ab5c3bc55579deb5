import { cpSync, existsSync, readdirSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { expect, it } from 'vitest';
import { formatCsvTable } from '../../src/core/formats/tables/csv-table.js';
import { MODELS } from '../../src/core/models/catalog.js';
import { planckTable } from '../../src/hw/sim/planck-table.js';
import { ROOT, run, succeeded, text } from '../support/cli.js';
import { linkHtpa } from '../support/installed.js';

const PAGES = [
  'README.md',
  ...readdirSync(join(ROOT, 'docs')).flatMap((name) => (name.endsWith('.md') ? `docs/${name}` : [])),
];
const page = (path) => text(join(ROOT, path));
const blocks = (path, language) =>
  [...page(path).matchAll(new RegExp(`\`\`\`${language}\\n([^]*?)\`\`\``, 'g'))].map((match) => match[1]);

it('the command reference is up to date', () => {
  succeeded(run([process.execPath, join(ROOT, 'scripts/command-reference.js'), '--check']));
});

// Blocks marked "console" need a board or root. Nothing that would call a real network is run.
it.each(PAGES.filter((path) => blocks(path, 'sh').length > 0))('the commands in %s run', (path) => {
  const env = linkHtpa();
  cpSync(join(ROOT, 'examples/limits.json'), 'limits.json');
  writeFileSync('table.csv', formatCsvTable(planckTable()));
  const lines = blocks(path, 'sh').flatMap((block) => block.trim().split('\n'));
  const runnable = lines.filter((line) => !/ view | discover|--kit|--select-gpio/.test(line));
  // The reference is in alphabetical order, so what makes the inputs of others goes first.
  const makesInputs = (line) => Number(/capture --sim|flash dump/.test(line));
  for (const line of runnable.toSorted((a, b) => makesInputs(b) - makesInputs(a))) {
    succeeded(run(['sh', '-c', line.replace(/--sim\b/, '--sim --sim-fast')], { env }));
  }
});

it('the library example runs', () => {
  linkHtpa();
  writeFileSync('example.js', blocks('docs/scripting.md', 'js')[0]);
  expect(succeeded(run([process.execPath, 'example.js'])).stdout).toMatch(/^0 (49|50)\.\d+\n[^]*true\n$/);
});

it('each troubleshooting heading quotes a message', () => {
  const sources = readdirSync(join(ROOT, 'src'), { recursive: true }).filter((name) => name.endsWith('.ts'));
  const code = sources.map((name) => page(`src/${name}`)).join('\n');
  const parts = [...page('docs/troubleshooting.md').matchAll(/^### (.*)/gm)].flatMap((match) => match[1].split('…'));
  expect(parts.map((part) => part.trim()).filter((part) => !code.includes(part))).toEqual([]);
});

it('every link leads somewhere, and every model is in the support table', () => {
  for (const path of PAGES) {
    for (const [, file, anchor] of page(path).matchAll(/\]\((?!http)([^)#]*)(?:#([^)]*))?\)/g)) {
      const target = file ? join(dirname(path), file) : path;
      expect(existsSync(join(ROOT, target)), `${path}: ${file}`).toBe(true);
      if (!anchor) continue;
      const headings = [...page(target).matchAll(/^#+ (.*)/gm)].map((match) =>
        match[1].toLowerCase().replace(/[`',]/g, '').replaceAll(' ', '-'),
      );
      expect(headings, path).toContain(anchor);
    }
  }
  for (const { name } of MODELS) expect(page('docs/support.md')).toContain(`| \`${name}\``);
});
