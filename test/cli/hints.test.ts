// Advice never names a flag that its command lacks.
import { readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import ts from 'typescript';
import { expect, it } from 'vitest';
import { withoutForeignFlags } from '../../src/core/errors.js';
import { expectFailure, htpa, HTPA, ok, ROOT, run, SIM, text } from '../support/cli.js';
import { memoryOf } from '../support/sim.js';

const commands = () => Object.values(JSON.parse(readFileSync(join(ROOT, 'oclif.manifest.json'))).commands);
const flagsIn = (advice) => [...advice.matchAll(/(?<![\w-])--([a-z][a-z0-9-]*)/g)].map(([, name]) => name);
const QUOTED = /"[^"]*"/g;

/** Every text in the source that names a flag, with X for what is put into it. */
function advice() {
  const texts = [];
  const visit = (node) => {
    if (ts.isStringLiteralLike(node)) texts.push(node.text);
    if (ts.isTemplateExpression(node))
      texts.push([node.head, ...node.templateSpans.map((span) => span.literal)].map((part) => part.text).join('X'));
    ts.forEachChild(node, visit);
  };
  for (const path of readdirSync(join(ROOT, 'src'), { recursive: true }).filter(
    (name) => name.endsWith('.ts') && !name.includes('browser'),
  ))
    visit(ts.createSourceFile(path, text(join(ROOT, 'src', path)), ts.ScriptTarget.Latest));
  return texts.filter((each) => flagsIn(each).length > 0);
}

it('holds for every text in the source, under every command', () => {
  const texts = advice();
  const all = new Set([...commands().flatMap(({ flags }) => Object.keys(flags)), 'help', 'version', 'allow-scripts']);
  expect(texts.length).toBeGreaterThan(50);
  expect(texts.flatMap((each) => flagsIn(each.replace(QUOTED, ''))).filter((name) => !all.has(name))).toEqual([]);
  for (const { flags } of commands()) {
    const shown = texts.map((each) => withoutForeignFlags(each, Object.keys(flags)).replace(QUOTED, ''));
    expect(shown.flatMap(flagsIn).filter((name) => !(name in flags))).toEqual([]);
  }
});

it('holds for the command lines that advice quotes', () => {
  for (const [line] of advice().flatMap((each) => [...each.matchAll(/"htpa [a-z][^"]*"/g)])) {
    const { flags } = commands().find(({ id }) => line.startsWith(`"htpa ${id.replaceAll(':', ' ')}`));
    expect(
      flagsIn(line).filter((name) => !(name in flags) && name !== 'help'),
      line,
    ).toEqual([]);
  }
});

it('holds in errors, warnings and JUnit', () => {
  ok('capture', SIM, '--frames 1 -o a.bds');
  writeFileSync('l.json', '{}');
  writeFileSync('bad.bin', memoryOf('60x40d', { pixCMin: -1 }).bytes);
  const lacking = htpa('test a.bds --limits l.json --junit j.xml');
  expectFailure(lacking, 2, /--calibration FILE/);
  const unsound = htpa('test a.bds --limits l.json --calibration bad.bin --json');
  expect(lacking.stderr + text('j.xml') + unsound.stderr + unsound.stdout).not.toContain('--stage');
  expectFailure(htpa('convert a.bds -o a.csv'), 2, /--stage raw/);
});

it('prints no report into its own input', () => {
  const { bytes } = memoryOf('60x40d');
  writeFileSync('cal.bin', bytes);
  expectFailure(
    run(['sh', '-c', '"$@" >> cal.bin', 'sh', ...HTPA, 'flash', 'info', 'cal.bin', '--json']),
    5,
    /an input too/,
  );
  expect(readFileSync('cal.bin')).toHaveLength(bytes.length);
});
