import { mkdirSync, writeFileSync } from 'node:fs';
import { describe, expect, it } from 'vitest';
import { checkTable } from '../../src/core/checks/table.js';
import { lookUp } from '../../src/core/tables/look-up.js';
import { RunFiles } from '../../src/formats/io/run-files.js';
import { readTables } from '../../src/formats/tables/table-file.js';
import { checkTables } from '../../src/operations/tables/file-checks.js';
import { importTables } from '../../src/operations/tables/import.js';
import { findTable } from '../../src/session/find-table.js';
import { startRun } from '../../src/session/run.js';
import { files } from '../support/cli.js';
import { codes, errorOf } from '../support/sim.js';
import { AMBIENTS, cArrays, cDefines, csvTable, guarded, linearRows } from '../support/tables.js';

function read(content, path = 'table') {
  writeFileSync(path, content);
  return readTables(path, new RunFiles());
}

function expectLinear(table) {
  expect(table).toMatchObject({ ambients: AMBIENTS, digits: linearRows().map((_, row) => 64 * row - 256) });
  expect([...table.cells]).toEqual(linearRows().flat());
  expect(codes(checkTable(table), 'error')).toEqual([]);
}

describe('a CSV table', () => {
  const clean = csvTable();

  it.each([
    ['clean', clean],
    ['with a byte-order mark and CRLF', `\uFEFF${clean.replaceAll('\n', '\r\n')}`],
    ['in UTF-16', Buffer.from(`\uFEFF${clean}`, 'utf16le')],
    ['in UTF-16BE without a mark', Buffer.from(clean, 'utf16le').swap16()],
    ['in a legacy code page', Buffer.from(`Prüfling,25 °C\n${clean}`, 'latin1')],
    ['with semicolons and decimal commas', clean.replaceAll(',', ';').replace(/;(\d{4})/g, ';$1,0')],
    ['with thousands marks', clean.replaceAll(',', ';').replace(/;(\d)(\d{3})/g, ';$1.$2')],
    ['quoted', clean.replace(/[^,\n]+/g, '"$&"')],
    ['with a title, blank rows and capitals', `My table, rev 2\n\n${clean.toUpperCase().replaceAll('\n', '\n,,,,\n')}`],
    ['pasted with tabs', clean.replace('Ud', 'dig \\ Ta[dK]').replaceAll(',', '\t')],
  ])('reads %s', (_, content) => {
    const [table] = read(content);
    expectLinear(table);
    expect(table.number).toBe(900);
  });

  it('takes empty cells as no value', () => {
    const [table] = read(clean.replace('-256,2718', '-256,'));
    expect(lookUp(table, -250, 2790).dK).toBeNaN();
    expect(lookUp(table, -250, 2900).dK).toBe(2900 - 250 / 4);
  });

  it.each([
    ['a word for a cell', clean.replace('0,2782,2882', '0,2782,abc'), /line 10: "abc" is not a number/],
    ['a short row', clean.replace('0,2782,2882', '0,2782'), /line 10: the row has 3 cells/],
    ['a header that lost an ambient', clean.replace('Ud,2782', 'Ud,'), /line 6: .* for the header's 3 ambients/],
    ['no table', 'hello', /holds no look-up table/],
  ])('refuses %s', (_, content, message) => {
    expect(errorOf(() => read(content))).toMatchObject({ exitCode: 3, message: expect.stringMatching(message) });
  });
});

describe('a C table', () => {
  const clean = `#define OTHER 3\nconst char LUTshape[2][2] = {{1,2},{3,4}};\n${cDefines()}\n${cArrays()}\n`;

  it.each([
    ['clean', clean, []],
    ['with CRLF', clean.replaceAll('\n', '\r\n'), []],
    [
      'with hex and comments',
      clean.replace('{ 2718', '{ 0x0A9E /* was 1 */').replace('\t256', '\t256// 1024\n//#define TABLEOFFSET 64'),
      [],
    ],
    ['without its outer brace', clean.replace('] = {\n', '] =\n'), []],
    ['with a wrong column count', clean.replace('NROFTAELEMENTS\t4', 'NROFTAELEMENTS\t17'), ['declared-count']],
    ['with more ambients than columns', clean.replace('3082 };', '3082, 3182 };'), ['declared-count']],
    ['with short YADValues', clean.replace(/, 192, 256.*704/, ''), ['declared-axis']],
    ['with drifting YADValues', clean.replace('640, 704', '641, 705'), ['declared-axis']],
    ['with a wrong ADEQUIDISTANCE', clean.replace('ADEQUIDISTANCE\t64', 'ADEQUIDISTANCE\t128'), ['declared-axis']],
  ])('reads %s', (_, content, warnings) => {
    const [table] = read(content);
    expectLinear(table);
    expect(codes(checkTable(table), 'warning')).toEqual(warnings);
  });

  it.each([64, 250])('with TABLEOFFSET %i for 256 is an error that names the right value', (offset) => {
    const [table] = read(`${cDefines({ TABLEOFFSET: offset })}\n${cArrays()}`);
    expect(checkTable(table)).toMatchObject([
      { severity: 'error', code: 'table-offset', message: expect.stringContaining('should be 256') },
    ]);
  });

  it('that is cut off is refused', () => {
    expect(checkTable(read(clean.slice(0, clean.indexOf('{ 2798')))[0])).toMatchObject([
      { severity: 'error', line: 16, message: expect.stringMatching(/ends inside TempTable/) },
    ]);
  });
});

describe('the table check', () => {
  const judge = (edit) => {
    const rows = linearRows();
    edit(rows);
    return checkTable(read(csvTable({ rows }))[0]).map(({ severity, code }) => `${severity} ${code}`);
  };

  it('warns of what shipping tables have', () => {
    expect(judge((rows) => (rows[9][1] -= 40))).toEqual(['warning not-monotonic']);
    expect(judge((rows) => rows.forEach((row) => (row[0] -= 90)))).toEqual(['warning zero-row']);
    expect(judge((rows) => (rows[9][1] = 0))).toEqual(['warning hole']);
  });

  it('fails what makes temperatures wrong', () => {
    expect(judge((rows) => (rows[9][1] *= 10))).toEqual(['error not-monotonic']);
    expect(judge((rows) => rows.forEach((row) => (row[0] -= 500)))).toEqual(['error zero-row']);
    expect(codes(checkTable(read(csvTable().replace('Ud,2782,2882', 'Ud,2882,2782'))[0]), 'error')).toEqual(['axis']);
  });
});

describe('a file of many tables', () => {
  function writeMany(choice) {
    const sensors = { A: [900, 4], B: [901, 2], C: [901, 8] };
    const blocks = Object.entries(sensors).map(([name, [number]]) =>
      guarded(`SENSOR_${name}`, cDefines({ TABLENUMBER: number })),
    );
    writeFileSync('defs.h', `#ifndef DEFS_H\n//#define SENSOR_B\n${choice}\n${blocks.join('')}#endif\n`);
    const tables = Object.entries({ ...sensors, ORPHAN: [0, 1] }).map(([name, [, slope]]) =>
      guarded(`SENSOR_${name}`, cArrays(linearRows(12, 256, slope))),
    );
    return read(`#include "defs.h"\n${guarded('ReadToFromTable', tables.join(''))}`, 'Table.c');
  }
  const at64 = (number, request = {}) =>
    lookUp(findTable(number, undefined, { table: 'Table.c', ...request }, startRun({})), 64, 2982).dK - 2982;

  it("gives each its header's number, and passes with an orphan in it", () => {
    const tables = writeMany('');
    expect(tables.map(({ number }) => number)).toEqual([900, 901, 901, undefined]);
    expect(codes(checkTables(tables, {}).findings, 'error')).toEqual([]);
    expect(at64(900)).toBe(16);
  });

  it('never chooses silently between two of one number', () => {
    writeMany('');
    expect(errorOf(() => at64(901))).toMatchObject({ code: 'ambiguous-table', exitCode: 5 });
    expect(at64(901, { tableName: 'sensor_b' })).toBe(32);
    writeMany('#define SENSOR_C');
    expect(at64(901)).toBe(8);
  });

  it('follows nested #ifdef blocks, and is not misled by code that uses the table', () => {
    const variants = (make) => guarded('LENS', `#ifdef WIDE\n${make(901, 2)}\n#else\n${make(900, 4)}\n#endif`);
    const blocks = variants((number) => cDefines({ TABLENUMBER: number }).replace(/.*PCSCALEVAL.*/, ''));
    writeFileSync('defs.h', `#define FAMILY\n${guarded('FAMILY', `#define PCSCALEVAL 50000000\n${blocks}`)}`);
    const code = 'int empty(int i) { return TempTable[i][0] == 0; }';
    const tables = read(variants((_, slope) => cArrays(linearRows(12, 256, slope))) + code, 'Table.c');
    expect(tables).toMatchObject([
      { number: 901, pcScale: 5e7 },
      { number: 900, pcScale: 5e7 },
    ]);
    expect([at64(901), at64(900)]).toEqual([32, 16]);
  });

  it('imports the sound and unambiguous ones', () => {
    writeMany('#define SENSOR_C');
    const results = importTables('Table.c', {}).tables;
    expect(results.map(({ outcome }) => outcome)).toEqual(['imported', 'skipped', 'imported', 'skipped']);
    expect(at64(901, { table: undefined })).toBe(8);
  });
});

describe('finding a table', () => {
  it('goes by the number inside the files of a folder', () => {
    mkdirSync('tables');
    writeFileSync('tables/tn900.csv', csvTable({ number: 7 }));
    writeFileSync('tables/notes.txt', 'not a table');
    writeFileSync('tables/other.dat', csvTable());
    expect(findTable(900, undefined, { table: 'tables' }, startRun({})).origin).toBe('tables/other.dat');
    writeFileSync('tables/twin.csv', csvTable({ rows: linearRows(12, 256, 2) }));
    expect(errorOf(() => findTable(900, undefined, { table: 'tables' }, startRun({}))).code).toBe('ambiguous-table');
  });

  it('refuses another number unless that is allowed, and a faulty table always', () => {
    read(csvTable());
    expect(errorOf(() => findTable(137, undefined, { table: 'table' }, startRun({}))).code).toBe('table-mismatch');
    expect(findTable(137, undefined, { table: 'table', allowTableMismatch: true }, startRun({})).number).toBe(900);
    read(csvTable({ offset: 128 }));
    expect(
      errorOf(() => findTable(900, undefined, { table: 'table', allowTableMismatch: true }, startRun({}))).code,
    ).toBe('bad-table');
  });

  it('keeps a library table when another of its number is imported', () => {
    const outcomeOf = (content, replace) => (read(content), importTables('table', { replace }).tables[0].outcome);
    const other = csvTable({ rows: linearRows(12, 256, 2) });
    expect([
      outcomeOf(csvTable()),
      outcomeOf(csvTable()),
      errorOf(() => outcomeOf(other)).code,
      outcomeOf(other, true),
    ]).toEqual(['imported', 'unchanged', 'table-conflict', 'replaced']);
    expect(files('.data/htpa/tables/replaced')).toEqual(['tn900.csv']);
    expectLinear(readTables('.data/htpa/tables/replaced/tn900.csv', new RunFiles())[0]);
  });
});
