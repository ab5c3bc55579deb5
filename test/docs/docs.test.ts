import { cpSync, existsSync, mkdirSync, readdirSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { expect, it } from 'vitest';
import { formatCsvTable } from '../../src/formats/tables/csv-table.js';
import { Faults } from '../../src/hw/sim/faults.js';
import { planckTable } from '../../src/hw/sim/planck-table.js';
import { ok, ROOT, run, succeeded, text } from '../support/cli.js';
import { blocks, firstLight, page } from '../support/docs.js';
import { linkHtpa } from '../support/installed.js';

const GUIDES = ['first-light', 'factory-bench', 'firmware-ci'].map((name) => `docs/${name}.md`);
const PAGES = [
  'README.md',
  'CONTRIBUTING.md',
  ...readdirSync(join(ROOT, 'docs')).flatMap((name) => (name.endsWith('.md') ? `docs/${name}` : [])),
];

it('the generated pages are up to date', () => {
  succeeded(run([process.execPath, join(ROOT, 'scripts/reference.js'), '--check']));
});

// Blocks marked "console" need a board or root. Nothing that would call a real network is run.
it.each(PAGES.filter((path) => !GUIDES.includes(path) && blocks(path, 'sh').length > 0))(
  'the commands in %s run',
  (path) => {
    const env = linkHtpa();
    cpSync(join(ROOT, 'examples/limits.json'), 'limits.json');
    writeFileSync('table.csv', formatCsvTable(planckTable()));
    const lines = blocks(path, 'sh').flatMap((block) => block.trim().split('\n'));
    const runnable = lines.filter((line) => !/ view | discover|--kit/.test(line));
    // The reference is in alphabetical order, so what makes the inputs of others goes first.
    const makesInputs = (line) => Number(/^htpa (capture|flash dump)/.test(line));
    for (const line of runnable.toSorted((a, b) => makesInputs(b) - makesInputs(a))) {
      const simulated = line.replace(/--select-gpio|--i2c/, '--sim $&').replace(/--sim\b/, '--sim --sim-fast');
      succeeded(run(['sh', '-c', simulated], { env }));
    }
  },
);

it.each([
  ['SPI', 0, 120],
  ['I2C', 1, 32],
])('the guide to first light runs on a simulated %s sensor', (_, way, width) => {
  mkdirSync('tables');
  writeFileSync('tables/table.csv', formatCsvTable(planckTable()));
  const { stdout } = succeeded(run(['sh', '-ec', firstLight(way)], { env: { ...linkHtpa(), HTPA_SIM: '1' } }));
  expect(stdout).toMatch(/^9,[\d.]+,x16y16,C,/m);
  expect(ok('convert first.mcap -o first.npy --json').json.width).toBe(width);
});

it('the guide to a factory bench runs, and gives the yield that it says', () => {
  const script = blocks('docs/factory-bench.md', 'sh')
    .join('')
    .replaceAll(/--sim(?![-\w])/g, '--sim --sim-fast');
  expect(succeeded(run(['sh', '-ec', script], { env: linkHtpa() })).stdout).toMatch(/PASS: A-0042[^]*FAIL: A-0043/);
  expect(ok('yield records --json').json).toMatchObject({
    units: 3,
    firstPassYield: expect.closeTo(2 / 3),
    finalYield: 1,
  });
});

it('the guide to firmware regression runs', () => {
  succeeded(run(['sh', '-ec', blocks('docs/firmware-ci.md', 'sh').join('')], { env: linkHtpa() }));
  expect(text('reports/room.xml')).toContain('failures="0"');
});

it('the library example runs', () => {
  linkHtpa();
  writeFileSync('example.js', blocks('docs/scripting.md', 'js')[0]);
  expect(succeeded(run([process.execPath, 'example.js'])).stdout).toMatch(/^0 (49|50)\.\d+\n[^]*true\n$/);
});

it('the example of a limits file passes the simulator', () => {
  writeFileSync('limits.json', blocks('docs/benches.md', 'json')[0]);
  expect(ok('test --sim --sim-fast --limits limits.json --json').json.ok).toBe(true);
});

it('every fault of the simulator and every function of the library is described', async () => {
  let hint = '';
  try {
    new Faults('none');
  } catch (error) {
    hint = error.hint;
  }
  const faults = /one of (.*)\./.exec(hint)[1].split(', ');
  const names = [...faults, ...Object.keys(await import('../../src/index.js'))];
  expect(names.filter((name) => !new RegExp(`[\` ]${name}[\`:[ ]`).test(page('docs/scripting.md')))).toEqual([]);
});

it('the README links to every page', () => {
  expect(PAGES.slice(1).filter((path) => !page('README.md').includes(`(${path})`))).toEqual([]);
});

it('each troubleshooting heading quotes a message', () => {
  const sources = readdirSync(join(ROOT, 'src'), { recursive: true }).filter((name) => name.endsWith('.ts'));
  const code = sources.map((name) => page(`src/${name}`)).join('\n');
  const parts = [...page('docs/troubleshooting.md').matchAll(/^### (.*)/gm)].flatMap((match) => match[1].split('…'));
  expect(parts.map((part) => part.trim()).filter((part) => !code.includes(part))).toEqual([]);
});

it('every link leads somewhere', () => {
  for (const path of PAGES) {
    for (const [, file, anchor] of page(path).matchAll(/\]\((?!http)([^)#]*)(?:#([^)]*))?\)/g)) {
      const target = file ? join(dirname(path), file) : path;
      expect(existsSync(join(ROOT, target)), `${path}: ${file}`).toBe(true);
      if (!anchor) continue;
      const headings = [...page(target).matchAll(/^#+ (.*)/gm)].map((match) =>
        match[1]
          .toLowerCase()
          .replace(/[`',.]/g, '')
          .replaceAll(' ', '-'),
      );
      expect(headings, path).toContain(anchor);
    }
  }
});
