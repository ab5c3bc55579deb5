import { readFileSync, writeFileSync } from 'node:fs';
import { PNG } from 'pngjs';
import { describe, expect, it } from 'vitest';
import { compare } from '../../src/operations/compare/compare.js';
import { csvFrames, expectFailure, htpa, ok, SIM, text } from '../support/cli.js';

function grid(path, value) {
  writeFileSync(path, `${value},${value}\n${value},${value}\n`);
  return path;
}

describe('compare, on bare grids', () => {
  it.each([
    [32000, 32009, 'digits', -9],
    [1600, 1609, 'K', -9],
    [2980, 2989, 'K', -0.9],
    [14_998, 14_989, 'K', 0.9],
    [25, 2982, 'K', 0],
  ])('finds %d and %d apart in %s by %d', async (a, b, unit, difference) => {
    const result = await compare(grid('a.csv', a), grid('b.csv', b), { tolerance: 1 });
    expect(result).toMatchObject({ unit, ok: Math.abs(difference) <= 1 });
    expect(result.worst.difference).toBeCloseTo(difference);
    expect(result.findings.filter(({ code }) => code === 'assumed-unit')).toHaveLength(2);
  });

  it('takes a furnace for dK beside temperatures that agree', async () => {
    writeFileSync('a.json', '{"unit":"K","pixels":[[1800,1800],[1800,1800]]}');
    expect(await compare('a.json', grid('b.csv', 18_000), { tolerance: 0.01 })).toMatchObject({ ok: true, unit: 'K' });
  });
});

it('compare shows the caveats of each side in every view', () => {
  ok('capture', SIM, '--frames 1 --emissivity 0.8 -o a.mcap -o b.json');
  writeFileSync('b.json', JSON.stringify({ ...JSON.parse(text('b.json')), trimsDiffer: true }));
  const { stdout } = ok('compare a.mcap b.json --tolerance 0.1 --junit j.xml --diff d.png');
  for (const view of [stdout, text('j.xml'), text('d.png')]) {
    expect(view).toMatch(/SIMULATED[^(]*\(A and B\)/);
    expect(view).toMatch(/INVALID TEMPERATURES[^(]*\(B\)/);
    expect(view).toMatch(/emissivity.*0\.8/i);
  }
  expect(ok('compare a.mcap b.json --tolerance 0.1 --json').json).toMatchObject({
    simulated: true,
    caveats: { a: { trimsDiffer: false, emissivity: 0.8 }, b: { trimsDiffer: true } },
  });
});

it('an ArraySoft output keeps the emissivity', () => {
  const { stderr } = ok('capture', SIM, '--frames 1 --emissivity 0.8 -o e.bds -o e.mcap');
  expect(stderr).toMatch(/other programs will not apply it/);
  ok('convert e.bds -o e.txt');
  expect(text('e.txt')).toMatch(/^ARRAYTYPE=14MBIT=\d+REFCAL=\dT=N htpa:emissivity=0\.8 /);
  const summary = ok('convert e.txt --emissivity 0.5 -o half.bds --json').json;
  expect(summary.emissivity).toBe(0.5);
  expect(readFileSync('half.bds', 'latin1').match(/htpa:emissivity=\S+/g)).toEqual(['htpa:emissivity=0.5']);
});

it("a 16-bit PNG that is not htpa's is a bare grid", () => {
  const image = { width: 2, height: 1, data: Buffer.from(Uint16Array.of(300, 310).buffer) };
  const grey = { bitDepth: 16, colorType: 0, inputColorType: 0, inputHasAlpha: false };
  writeFileSync('k.png', PNG.sync.write(image, grey));
  expectFailure(htpa('convert k.png -o k.csv'), 2, /does not say its unit/);
  ok('convert k.png --input-unit K -o k.csv');
  expect(csvFrames('k.csv')).toEqual([[[26.8, 36.8]]]);
});
