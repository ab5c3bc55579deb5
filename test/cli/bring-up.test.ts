import { existsSync, readFileSync, writeFileSync } from 'node:fs';
import { describe, expect, it } from 'vitest';
import { valuesToSave, saveSettings } from '../../src/cli/settings/saving.js';
import { capture } from '../../src/operations/capture/capture.js';
import { expectFailure, files, htpa, HTPA, ok, run, SIM, succeeded, text, words } from '../support/cli.js';
import { picture, sim } from '../support/operations.js';
import { errorOf, memoryOf, quiet, same } from '../support/sim.js';
import { csvTable } from '../support/tables.js';

describe('flash', () => {
  it('dump writes the memory, and only that, to standard output', () => {
    expect(same(ok(`flash dump ${SIM} --json`).bytes, memoryOf('60x40d').bytes)).toBe(true);
    expect(ok('flash dump --sim --sim-fast --model 160x120d-r1 --full').bytes.length).toBe(0x200000);
  });

  it('info decodes a file, uncoloured in a pipe, and draws its arrays', () => {
    writeFileSync('cal.bin', memoryOf('120x84d-r2').bytes);
    const { stdout } = ok('flash info cal.bin --maps maps');
    expect(stdout).toMatch(/SIMULATED[^]*16-bit ADC, 2.17 MHz clock[^]*0x0055 +│ GlobalGain +│ 10400/);
    expect(stdout).not.toContain('\x1b');
    expect(files('maps')).toHaveLength(5);
    expect(ok('flash info --sim --sim-fast --model 32x31-spi').stdout).toMatch(/MCLK +│ 1000/);
  });

  it('verify fails a difference with 1', () => {
    writeFileSync('bad.bin', memoryOf('60x40d', { globalGain: 0xffff }).bytes);
    expect(htpa(`flash verify ${SIM} --against bad.bin`)).toMatchObject({
      status: 1,
      stdout: expect.stringContaining('GlobalGain at 0x0055: 10400 against 65535'),
    });
  });

  it('restore shows the change, needs --yes, and saves a backup first', () => {
    const restore = 'flash restore cal.bin --sim --sim-fast --model 80x64d';
    writeFileSync('cal.bin', memoryOf('80x64d', { globalOff: 9 }).bytes);
    expectFailure(htpa(restore), 5, /GlobalOff[^]*not confirmed/);
    const { json } = ok(restore, '--yes --json');
    expect(json.bytesChanged).toBe(1);
    expect(same(readFileSync(json.backup), memoryOf('80x64d').bytes)).toBe(true);
    expectFailure(htpa(restore, '--yes --sim-seed 2'), 5, /belongs to another sensor/);
    writeFileSync('cal.bin', memoryOf('80x64d', { globalGain: 0 }).bytes);
    expectFailure(htpa(restore, '--yes'), 5, /fails verification/);
    ok(restore, '--yes --allow-unverified');
  });
});

describe('config', () => {
  it('takes a setting from the flag, the environment, the folder and the user, in that order', () => {
    const show = (flags = '', env = {}) =>
      succeeded(run([...HTPA, ...words('config show --json', flags)], { env })).json.settings.speed;
    ok('config set speed=1MHz');
    expect(show()).toEqual({ value: 1e6, source: expect.stringMatching(/\.config\/htpa\/config.json$/) });
    writeFileSync('htpa.json', Buffer.from('\uFEFF{ // bench 2\r\n "Speed": "2,5 MHz", }', 'utf16le'));
    expect(show()).toEqual({ value: 2.5e6, source: './htpa.json' });
    expect(show('', { HTPA_SPEED: '3M' })).toEqual({ value: 3e6, source: 'HTPA_SPEED' });
    expect(show('--speed 4000000', { HTPA_SPEED: '3M' })).toEqual({ value: 4e6, source: '--speed' });
    ok('config unset speed --local');
    ok('config unset speed');
    expect(show()).toEqual({ value: null, source: 'default' });
  });

  it('applies saved trims at each capture, unless the calibrated ones are asked for', () => {
    ok('config set model=HTPA60x40dR1L1.9/0.8 clk=30');
    const captured = (flags) => ok('capture --sim --sim-fast --frames 1 --json', flags).json;
    expect(captured('')).toMatchObject({ model: '60x40d', trims: { clk: 30 }, trimsDiffer: true });
    expect(captured('--trims calibrated')).toMatchObject({ trims: { clk: 21 }, trimsDiffer: false });
  });

  it.each([
    ['model=120x84d-r2 bpa=3', 2, /no such register/],
    ['model=80x64d bias-top=32', 2, /takes 0 to 31/],
    ['mbit=13', 2, /from 4 to 12/],
    ['colour=red', 2, /no setting "colour"/],
  ])('refuses to save %s', (assignments, exitCode, message) => {
    const save = () => saveSettings(valuesToSave(words(assignments), { store: false }, quiet), { local: false }, quiet);
    const error = errorOf(save);
    expect([error.exitCode, `${error.message} ${error.hint}`]).toEqual([exitCode, expect.stringMatching(message)]);
    expect(existsSync('.config/htpa/config.json')).toBe(false);
  });

  it('saves nothing when it refuses --store', () => {
    expectFailure(htpa('config set mbit=10 --store --yes --sim'), 5, /never writes to the HS flash/);
    expect(existsSync('.config/htpa/config.json')).toBe(false);
  });

  it('names an unknown key in a file, and can remove it', () => {
    writeFileSync('htpa.json', '{"emisivity": 0.9, "unit": "K"}');
    expectFailure(htpa(`capture ${SIM}`), 3, /unknown setting "emisivity"/);
    ok('config unset emisivity --local');
    expect(JSON.parse(text('htpa.json'))).toEqual({ version: 1, unit: 'K' });
  });
});

it('lut checks, evaluates, plots, imports and lists a table', () => {
  writeFileSync('t.csv', csvTable());
  writeFileSync('cal.bin', memoryOf('60x40d', { tableNumber: 900 }).bytes);
  expect(ok('lut check t.csv --calibration cal.bin --at -100,2900 --plot p.png --json').json).toMatchObject({
    ok: true,
    point: { objectDk: 2875 },
  });
  // The key starts with the coldest ambient, in the darkest colour of viridis. The curves are tested with the operation.
  expect(picture('p.png')(1120, 183)).toEqual([68, 1, 84]);
  expect(htpa('lut check t.csv --number 7').status).toBe(1);
  ok('lut import t.csv');
  expect(ok('lut list --json').json.tables).toMatchObject([{ number: 900, rows: 12, digits: { min: -256, max: 448 } }]);
});

it('mask inspect fails with 1 for the stuck, noisy and outlying pixels that the mask misses', async () => {
  await capture({ ...sim('60x40d', { faults: 'bad-pixels' }), frames: 40, output: 'bad.mcap' });
  const badPixels = [
    { x: 2, y: 2, kind: 'stuck' },
    { x: 5, y: 2, kind: 'noisy' },
    { x: 8, y: 2, kind: 'outlier' },
  ];
  expect(htpa('mask inspect --capture bad.mcap -o map.png --json')).toMatchObject({ status: 1, json: { badPixels } });
  expect(files()).toContain('map.png');
});

it('doctor prints the problem and its cure, and exits with 1 for a wrong table', () => {
  writeFileSync('t.csv', csvTable());
  const { status, stdout } = htpa('doctor --sim --sim-fast --model 80x64d --table t.csv');
  expect(status).toBe(1);
  expect(stdout).toMatch(/table +│ FAILED[^]*Problem[^]*needs table 65000[^]*Cure/);
});
