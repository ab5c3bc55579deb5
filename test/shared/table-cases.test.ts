import { readdirSync } from 'node:fs';
import { describe, expect, it } from 'vitest';
import { htpa, ok } from '../support/cli.js';
import { sample } from '../support/rig.js';

const inCases = (name) => [sample(`../cases/${name}`)];

describe('the table cases', () => {
  it('passes a table whose neighbour lacks its semicolon', () => {
    expect(ok('lut check', inCases('01-no-semicolon.h'), '--number 901 --json').json.findings).toMatchObject([
      { severity: 'warning', line: 34, message: expect.stringContaining('table 902') },
    ]);
  });

  it.each([
    ['02a-clipped-cell.h', 9, /Line 9: .* is 313, .* suggest 3132/],
    ['02b-one-low-cell.h', 13, /Line 13: .* is 2822, .* suggest 2992/],
  ])('gives one error for %s', (name, line, message) => {
    const { status, json } = htpa('lut check', inCases(name), '--json');
    expect(status).toBe(1);
    expect(json.findings).toMatchObject([{ severity: 'error', line, message: expect.stringMatching(message) }]);
  });

  it('imports what is beside a shared number', () => {
    expect(ok('lut import', inCases('03-shared-number.h')).stderr).toMatch(/906 was skipped[^]*--table-name/);
    expect(ok('lut list --json').json.tables).toMatchObject([{ number: 905 }]);
  });

  it('uses a scale with a cast', () => {
    expect(ok('lut check', inCases('14-cast-scale.h'), '--json').json.tables).toMatchObject([{ pcScale: 5e7 }]);
  });

  it.each(readdirSync(sample('tables')))('passes the real %s', (name) => {
    ok('lut check', [sample(`tables/${name}`)]);
  });
});
