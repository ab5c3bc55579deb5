import { readFileSync, writeFileSync } from 'node:fs';
import { describe, expect, it } from 'vitest';
import { expectFailure, files, htpa, HTPA, ok, run, SIM, succeeded, text, words } from '../support/cli.js';
import { memoryOf, same } from '../support/sim.js';
import { csvTable } from '../support/tables.js';

describe('flash', () => {
  it('dump writes the memory, and only that, to standard output', () => {
    expect(same(ok(`flash dump ${SIM} --json`).bytes, memoryOf('60x40d').bytes)).toBe(true);
    expect(ok('flash dump --sim --sim-fast --model 160x120d-r1 --full').bytes.length).toBe(0x200000);
  });

  it('dump writes nothing when nothing answers', () => {
    expectFailure(htpa(`flash dump ${SIM} --sim-fault miso-high -o cal.bin`), 4, /does not answer/);
    expect(files()).toEqual([]);
  });

  it('info decodes a file, uncoloured in a pipe, and draws its arrays', () => {
    writeFileSync('cal.bin', memoryOf('120x84d-r2').bytes);
    const { stdout } = ok('flash info cal.bin --maps maps');
    expect(stdout).toMatch(/SIMULATED[^]*16-bit ADC, 2.17 MHz clock[^]*0x0055 +│ GlobalGain +│ 10400/);
    expect(stdout).not.toContain('\x1b');
    expect(files('maps')).toHaveLength(5);
    expect(ok('flash info cal.bin --model 120x84d-r0 --json').json).toMatchObject({
      model: '120x84d-r0',
      tableNumber: 65000,
    });
    expect(ok('flash info --sim --sim-fast --model 32x31-spi').stdout).toMatch(/MCLK +│ 1000/);
  });

  it('verify fails a fault and a difference with 1, and an unreadable file with 3', () => {
    writeFileSync('bad.bin', memoryOf('60x40d', { globalGain: 0xffff }).bytes);
    expect(htpa('flash verify bad.bin --json')).toMatchObject({
      status: 1,
      json: { ok: false, findings: [{ severity: 'error', address: 0x55 }] },
    });
    expect(htpa(`flash verify ${SIM} --against bad.bin`)).toMatchObject({
      status: 1,
      stdout: expect.stringContaining('GlobalGain at 0x0055: 10400 against 65535'),
    });
    expectFailure(htpa('flash verify missing.bin'), 3, /Cannot read missing.bin/);
  });

  it('restore shows the change, needs --yes, and saves a backup first', () => {
    const restore = 'flash restore cal.bin --sim --sim-fast --model 80x64d';
    writeFileSync('cal.bin', memoryOf('80x64d', { globalOff: 9 }).bytes);
    expectFailure(htpa(restore), 5, /GlobalOff[^]*not confirmed/);
    const { json } = ok(restore, '--yes --json');
    expect(json.bytesChanged).toBe(1);
    expect(same(readFileSync(json.backup), memoryOf('80x64d').bytes)).toBe(true);
    expectFailure(htpa(restore, '--yes --backup missing/b.bin'), 3, /Cannot write missing/);
    expectFailure(htpa(restore, '--yes --sim-seed 2'), 5, /belongs to another sensor/);
    expectFailure(htpa(restore, '--yes --sim-fault power-loss:0'), 4, /run: htpa flash restore \S+ --yes/);
    writeFileSync('cal.bin', memoryOf('80x64d', { globalGain: 0 }).bytes);
    expectFailure(htpa(restore, '--yes'), 5, /fails verification/);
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
    const capture = (flags) => ok('capture --sim --sim-fast --frames 1 --json', flags).json;
    expect(capture('')).toMatchObject({ model: '60x40d', trims: { clk: 30 }, trimsDiffer: true });
    expect(capture('--trims calibrated')).toMatchObject({ trims: { clk: 21 }, trimsDiffer: false });
  });

  it.each([
    ['model=120x84d-r2 bpa=3', 2, /no such register/],
    ['model=80x64d bias-top=32', 2, /takes 0 to 31/],
    ['mbit=13', 2, /from 4 to 12/],
    ['colour=red', 2, /no setting "colour"/],
    ['mbit=10 --store --yes --sim', 5, /never writes to the HS flash/],
    ['mbit=10 --store --sim --sim-fast --model 80x64d', 5, /not confirmed/],
  ])('refuses set %s', (rest, status, message) => {
    expectFailure(htpa('config set', rest), status, message);
    expect(ok('config show --json').stdout).not.toMatch(/"source": "\//);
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
  expect(text('p.png')).toContain('PNG');
  expect(htpa('lut check t.csv --number 7').status).toBe(1);
  ok('lut import t.csv');
  expect(ok('lut list --json').json.tables).toMatchObject([{ number: 900, rows: 12, digits: { min: -256, max: 448 } }]);
  ok(`capture ${SIM} --frames 1 -o raw.bds`);
  expect(ok('convert raw.bds --calibration cal.bin -o a.csv --json').json.tableNumber).toBe(900);
  writeFileSync('t.csv', csvTable().replace('448,2894', '448,2895'));
  expectFailure(htpa('lut import t.csv'), 5, /already has a different table 900/);
});

describe('mask inspect', () => {
  it('finds the stuck, noisy and outlying pixels that the mask misses, and no others in a moving scene', () => {
    ok(`capture ${SIM} --frames 40 -o good.mcap`);
    expect(ok('mask inspect --capture good.mcap -o map.png --json').json).toMatchObject({
      deadPixels: { length: 3 },
      badPixels: [],
    });
    ok(`capture ${SIM} --frames 40 -o bad.mcap --sim-fault bad-pixels`);
    const badPixels = [
      { x: 2, y: 2, kind: 'stuck' },
      { x: 5, y: 2, kind: 'noisy' },
      { x: 8, y: 2, kind: 'outlier' },
    ];
    expect(htpa('mask inspect --capture bad.mcap --json')).toMatchObject({ status: 1, json: { badPixels } });
  });

  it('says that the module has none', () => {
    expectFailure(htpa('mask inspect --sim --sim-fast --model 32x31-spi'), 2, /no dead-pixel mask/);
  });
});

describe('doctor', () => {
  it.each(['80x64d', '32x31-spi'])('passes a healthy %s without a write', (model) => {
    const { json } = ok(`doctor --sim --sim-fast --model ${model} --json --trace bus.jsonl`);
    expect(json.steps.at(-1)).toMatchObject({ name: 'frame', ok: true });
    expect(text('bus.jsonl')).not.toMatch(/"to":"memory","hz":\d+,"tx":"0[26]/);
  });

  it.each([
    ['--sim-fault miso-high', 4, 'link', /stuck high/],
    ['--sim-fault miso-low', 4, 'link', /stuck low/],
    ['--sim-fault flaky:3000000', 4, 'stable reads', /stable at 2 MHz.*speed=2000000/],
    ['--sim-fault flaky', 4, 'stable reads', /every lower speed/],
    ['--table t.csv', 1, 'table', /needs table 65000/],
    ['--emissivity 0.01', 1, 'frame', /pixels have no value/],
  ])('with %s names the step and the cure', (flags, status, name, message) => {
    writeFileSync('t.csv', csvTable());
    const result = htpa('doctor --sim --sim-fast --model 80x64d --json', flags);
    expect(result.status).toBe(status);
    expect(result.json.steps.filter((step) => !step.ok)).toMatchObject([{ name, cure: expect.any(String) }]);
    expect(result.json.findings[0].message).toMatch(message);
  });
});
