import { mkdirSync, writeFileSync } from 'node:fs';
import { expect, it } from 'vitest';
import { formatCsvTable } from '../../src/formats/tables/csv-table.js';
import { planckTable } from '../../src/hw/sim/planck-table.js';
import { expectFailure, HTPA, htpa, ok, run, SIM, sizeOf, start, succeeded, until, words } from '../support/cli.js';

it('gives a first step, help in every form, and its version', () => {
  expect(ok().stdout).toMatch(/FIRST STEPS[^]*--sim[^]*flash dump/);
  const page = ok('help flash dump').stdout;
  expect(page).toMatch(/USAGE\n {2}htpa flash dump \[FLAGS\]\n\nEXAMPLES\n.*--select-gpio 25/);
  expect(page).toMatch(/Default: \/dev\/spidev0\.0[^]*MODELS\n.*120x84d-r2/);
  for (const line of ['flash dump -h', 'flash dump cal.bin --help', '--help flash dump', 'flash:dump -h'])
    expect(ok(line).stdout).toBe(page);
  expect(ok('flash').stdout).toContain('flash verify');
  for (const line of ['version', '-v', '--version']) expect(ok(line).stdout).toMatch(/^htpa\/\d+\.\d+\.\d+ /);
});

it.each([
  ['captrue', /Did you mean "htpa capture"\?/],
  ['dump', /Did you mean "htpa flash dump"\?/],
  ['lut chek', /Did you mean "htpa lut check"\?/],
  ['capture --out a.csv', /no flag --out\.\nDid you mean --output\?/],
  ['flash dump cal.bin', /"cal.bin" is one argument too many\.\nTo write to it, give -o cal.bin/],
  ['version x', /"x" is one argument too many/],
  ['measure --sim --interval 1s --average', /--interval and --average/],
  ['test a.mcap', /^Error: --limits is missing\.\nGive --limits FILE/],
  ['capture -n', /^Error: --frames needs a value/],
  ['capture -n 1 -n 2', /^Error: --frames is given twice/],
  ['capture --sim=yes', /^Error: --sim takes no value/],
  ['--sim capture', /The command comes first/],
  ['config set', /No setting is given/],
])('says what is wrong with "%s"', (line, pattern) => {
  expectFailure(htpa(line), 2, pattern);
});

it('saves settings that are given as flags, but not the device beside KEY=VALUE', () => {
  ok('config set --model 60x40d --unit fahrenheit');
  expect(ok('config set station=a --model 8x8d').stderr).toMatch(/--model is not saved/);
  const { model, unit, station } = ok('config show --json').json.settings;
  expect([model.value, unit.value, station.value]).toEqual(['60x40d', 'F', 'a']);
  expect(ok('capture', SIM, '-n 2 --unit celsius -o a.csv --json').json).toMatchObject({ frames: 2, unit: 'C' });
});

it('imports folders and several files, but never picks between two tables of one number', () => {
  const table = planckTable();
  mkdirSync('tables');
  for (const number of [901, 902]) writeFileSync(`tables/${number}.csv`, formatCsvTable({ ...table, number }));
  writeFileSync('tables/readme.txt', 'Our tables.');
  writeFileSync('other.csv', formatCsvTable({ ...table, number: 902, pcScale: 1e7 }));
  expectFailure(htpa('lut import tables other.csv'), 5, /hold different tables with the number 902/);
  expect(ok('lut list --json').json.tables.map(({ number }) => number)).toEqual([901]);
  expectFailure(htpa('lut check 902'), 3, /no table 902 in the library/);
  writeFileSync('tables/junk.csv', 'a,b\n');
  expect(ok('lut import tables').stderr.trim()).toMatch(
    /^Warning: \S*junk\.csv holds no look-up table, and was skipped\.$/,
  );
  expect(ok('lut check 902 --json').json.tables).toMatchObject([{ number: 902, pcScale: 1e8 }]);
});

it.each([
  ['', /^Stopped\. Kept \d+ frames? in a\.mcap/m],
  ['-n 100000', /^Error: Interrupted/m],
])('Ctrl-C on "capture %s" exits with 130, and is an error only if that cuts it short', async (length, pattern) => {
  const { child, done } = start([...HTPA, ...words('capture --sim --model 60x40d -o a.mcap', length)]);
  await until(() => sizeOf('a.mcap') > 0);
  child.kill('SIGINT');
  const { status, stderr } = await done;
  expect([status, stderr.includes('Error')]).toEqual([130, length !== '']);
  expect(stderr).toMatch(pattern);
});

it.each([
  ['ca', 'calibrate capture'],
  ['flash v', 'verify'],
  ['flash dump --sel', '--select-gpio'],
  ['convert a.mcap --format f', 'foxglove'],
  ['doctor --model 16x', '16x16d 16x16d-r3'],
  ['config set emis', 'emissivity'],
  ['help flash ex', 'export'],
  ['convert a', ''],
])('bash completes "%s"', (line, offered) => {
  writeFileSync('htpa.bash', ok('completion bash').stdout);
  const call = `COMP_WORDS=(htpa ${line}); COMP_CWORD=${line.split(' ').length}; _htpa; echo "\${COMPREPLY[*]}"`;
  expect(succeeded(run(['bash', '-c', `source htpa.bash; ${call}`])).stdout.trim()).toBe(offered);
});

it('mask inspect says what it searched', () => {
  ok('capture', SIM, '-n 3 -o a.mcap');
  expect(ok('mask inspect a.mcap').stdout).toContain('No frames were searched');
  expect(ok('mask inspect --capture a.mcap').stdout).toMatch(
    /Searched 3 frames of a\.mcap, as temperatures, for outliers/,
  );
});
