import { writeFileSync } from 'node:fs';
import { describe, expect, it } from 'vitest';
import { checkTable } from '../../src/core/checks/table.js';
import { RunFiles } from '../../src/formats/io/run-files.js';
import { readTables } from '../../src/formats/tables/table-file.js';
import { checkTables } from '../../src/operations/tables/file-checks.js';
import { importTables } from '../../src/operations/tables/import.js';
import { codes, errorOf } from '../support/sim.js';
import { cArrays, cDefines, csvTable, guarded, linearRows } from '../support/tables.js';

function read(content) {
  writeFileSync('table.c', content);
  return readTables('table.c', new RunFiles());
}

const block = (number, rows = linearRows()) =>
  `${cDefines({ TABLENUMBER: number }).replace(/.*PCSCALEVAL.*/, '')}\n${cArrays(rows)}\n`;
const scale = (text) => `#define PCSCALEVAL ${text}\n`;

it('does not pass over a scale that is a variable', () => {
  expect(codes(checkTable(read(`const float PCSCALEVAL = 50000000;\n${block(900)}`)[0]), 'error')).toEqual([
    'unreadable-define',
  ]);
});

describe('a define', () => {
  it.each([
    [scale('(float)50000000'), 5e7],
    [scale('((unsigned long)5e7f)'), 5e7],
    [scale('(7 / 2 * 1000UL + (1 << 4))'), 3016],
    [scale('7 / 2.0 * 010'), 28],
    [`#define SUM 1 + 2\n${scale('SUM * 10')}`, 21],
    [scale('5 /* a\n b */ * \\\n 1\\\n00'), 500],
    [`// gone \\\n${scale(1)}${scale(2)}`, 2],
    [`${scale(1)}#undef PCSCALEVAL\n${scale(2)}`, 2],
    [`${scale(1)}#ifndef PCSCALEVAL\n${scale(2)}#endif\n`, 1],
    [`#define V 3\n#if V < 3\n${scale(1)}#elif V == 3 && !defined(W)\n${scale(2)}#else\n${scale(3)}#endif\n`, 2],
    [`#if 0\nit's { broken\n#if 1\n${scale(1)}#endif\n#else\n${scale(2)}#endif\n`, 2],
  ])('is worked out from %j', (text, pcScale) => {
    const [table] = read(text + block(900));
    expect([table.pcScale, checkTable(table)]).toEqual([pcScale, []]);
  });

  it.each([
    scale('ELSEWHERE'),
    scale(''),
    scale('1 / 0'),
    scale('PCSCALEVAL'),
    scale('A') + '#define A B B\n#define B A A\n',
    scale('('.repeat(5000)),
    `#if NEWER(1)\n${scale(1)}#endif\n`,
  ])('that cannot be read is an error (%#)', (text) => {
    expect(codes(checkTable(read(text + block(900))[0]), 'error')).toEqual(['unreadable-define']);
  });

  it('in an included header is found, and blamed there', () => {
    writeFileSync('defs.h', `#include "defs.h"\n${scale('what')}`);
    expect(checkTable(read(`#include "defs.h"\n${block(900)}`)[0])).toMatchObject([{ line: 2, file: 'defs.h' }]);
  });

  it('with two values is an error', () => {
    expect(codes(checkTable(read(scale(1) + scale(2) + block(900))[0]), 'error')).toEqual(['conflicting-defines']);
  });
});

describe('the blocks of a C file', () => {
  it.each([
    ['a word for a cell', block(902).replace('2718', 'oops')],
    ['no semicolon', block(902).replace('\n};', '\n}')],
    ['a cut-off table', `${block(902).split('{ 2798')[0]}\n`],
    ['an unreadable scale', scale('?') + block(902)],
  ])('keep %s to themselves', (_, bad) => {
    const tables = read(`#define B\n${guarded('B', bad)}${guarded('A', block(901))}`);
    expect(checkTables(tables, { number: 901 })).toMatchObject({
      tables: [{ pcScale: 1e8, name: 'A', chosen: false }],
      findings: [{ severity: 'warning', line: expect.any(Number), message: expect.stringContaining('902') }],
    });
  });

  it('may be chosen by value, by either of two names, or never', () => {
    const arms = `#if LENS == 1\n${block(901)}#elif LENS == 2\n${block(902)}#endif\n`;
    const rest = `#if defined(A) || defined(B)\n${block(903)}#endif\n#if 0\n${block(904)}#endif\n`;
    const tables = read(`#define LENS 2\n${arms}${rest}`);
    expect(tables.map(({ number, name, chosen }) => [number, name, chosen])).toEqual([
      [901, 'LENS=1', false],
      [902, 'LENS=2', true],
      [903, 'B', false],
    ]);
    expect(checkTables(tables, {}).findings).toEqual([]);
  });

  it('do not pass on their defines through a lost #endif', () => {
    const tables = read(`#ifdef A\n${scale(5)}${block(901)}${guarded('B', block(902))}`);
    expect(tables.map((table) => codes(checkTable(table), 'error'))).toEqual([[], ['unpaired-if']]);
  });

  it('are imported, but for those that share a number', () => {
    read(guarded('A', block(901)) + guarded('B', block(902)) + guarded('C', block(902, linearRows(12, 256, 2))));
    expect(importTables('table.c', {})).toMatchObject({
      tables: [{ outcome: 'imported' }, { outcome: 'skipped' }, { outcome: 'skipped' }],
      findings: [{ code: 'shared-number', message: expect.stringMatching(/902 was skipped.*B, C.*--table-name/) }],
    });
  });
});

it.each([
  ['C', (rows) => block(900, rows), 10],
  ['CSV', (rows) => csvTable({ rows }), 6],
])('a mistyped cell anywhere in %s is one error', (_, format, firstLine) => {
  for (let cell = 0; cell < 48; cell++) {
    const [row, column] = [Math.floor(cell / 4), cell % 4];
    const right = linearRows()[row][column];
    for (const wrong of [Math.floor(right / 10), right * 100, right + 300, right - 300]) {
      const rows = linearRows();
      rows[row][column] = wrong;
      expect(checkTable(read(format(rows))[0])).toMatchObject([
        { severity: 'error', line: firstLine + row, message: expect.stringMatching(`is ${wrong}, .* ${right}\\.`) },
      ]);
    }
  }
});

it('an unreadable scale in a CSV is an error', () => {
  expect(checkTable(read(`PCSCALEVAL,lots\n${csvTable()}`)[0])).toMatchObject([{ severity: 'error', line: 1 }]);
});

it.each([
  ['Python', 'import numpy as np\ntable = np.array([  # dK\n  [1, 2, 3],\n  [4, 5, 6]])\n'],
  ['Python', 'TempTable = (\n(1, 2),\n(3, 4))\nprint(TempTable[0])\n'],
  ['Rust', 'pub const TEMP_TABLE: [[u16; 2]; 2] = [\n[1, 2],\n[3, 4]];\n'],
])('a table in %s is named as such', (language, text) => {
  expect(errorOf(() => read(text))).toMatchObject({ exitCode: 3, message: expect.stringContaining(language) });
});
