import { readFileSync, writeFileSync } from 'node:fs';
import { describe, expect, it } from 'vitest';
import { findModel } from '../../src/core/models/naming.js';
import { average, csvFrames, expectFailure, htpa, ok, regionValues, run, succeeded, text } from '../support/cli.js';
import { flatUnit, sampleUnit } from '../support/flats.js';
import { written } from '../support/frames.js';
import { expectedGrid, MEMORIES, sample, TABLES, worstDifference } from '../support/rig.js';

const RECORDING = sample('frames/60x40d-1172-blackbody-100C.txt');
const INPUT = [RECORDING, '--calibration', MEMORIES['60x40d'], ...TABLES];
const RADIATOR = { x: 25, y: 3, width: 11, height: 10 };

describe('the real recording', () => {
  it('matches its expected frame and shows the radiator at 98.92 °C, directly and by way of a capture', () => {
    ok('convert', INPUT, '--unit dK -o direct.csv -o a.mcap');
    ok('convert a.mcap --unit dK -o stored.csv');
    const frames = csvFrames('direct.csv');
    expect(text('stored.csv') === text('direct.csv')).toBe(true);
    expect(worstDifference(frames[0], expectedGrid('60x40d-1172-blackbody-frame0'))).toBeLessThan(0.06);
    expect((average(frames.flatMap((rows) => regionValues(rows, RADIATOR))) - 2732) / 10).toBeCloseTo(98.92, 2);
  });

  it('survives round trips with every word unchanged', () => {
    ok('convert', INPUT, '-o a.mcap -o a.bds');
    ok('convert a.mcap -o from-capture.txt');
    ok('convert a.bds -o from-bds.txt');
    const wordsIn = (path) => text(path).replace(/ t: .*/g, '');
    expect(text('from-capture.txt') === text(RECORDING)).toBe(true);
    expect(wordsIn('from-bds.txt') === wordsIn(RECORDING)).toBe(true);
  });

  it('reads 100.0 ± 0.15 °C on its second half after a fit on the first', () => {
    ok('calibrate', ['--point', `${RECORDING}=100`], INPUT.slice(1), '--region 25,3,11,10 --select 0-43 -o tuned.bin');
    ok('convert', [RECORDING], TABLES, '--calibration tuned.bin --select 44- -o a.csv');
    expect(Math.abs(average(csvFrames('a.csv').flatMap((rows) => regionValues(rows, RADIATOR))) - 100)).toBeLessThan(
      0.15,
    );
  });

  it('loads in NumPy', () => {
    ok('convert', INPUT, '-o a.npy');
    const python = ['python3', '/usr/bin/python3'].find((each) => run([each, '-c', 'import numpy']).status === 0);
    const script = 'import numpy; a = numpy.load("a.npy"); print(a.dtype, a.shape, "%.2f" % a[:, 3:13, 25:36].mean())';
    expect(succeeded(run([python, '-c', script])).stdout).toBe('float32 (88, 40, 60) 98.92\n');
  });

  it('passes at 100 ± 3 K with a NETD of 176 mK and no bad pixel, and fails at ± 0.9 K', () => {
    const judge = (toleranceK, flags) => {
      writeFileSync(
        'l.json',
        JSON.stringify({ maxNewBadPixels: 0, regions: [{ name: '<a> & b', ...RADIATOR, expectC: 100, toleranceK }] }),
      );
      return htpa('test', INPUT, '--limits l.json --json', flags);
    };
    expect(succeeded(judge(3, '')).json.measurements.find(({ name }) => name === 'NETD').value).toBeCloseTo(176, 0);
    expect(judge(0.9, '--junit j.xml').status).toBe(1);
    const script =
      'import xml.etree.ElementTree as t; print(t.parse("j.xml").find(".//testcase[failure]").get("name"))';
    expect(succeeded(run(['python3', '-c', script])).stdout).toBe('<a> & b: mean\n');
  });

  it("is given away by its ambient when the calibration is another sensor's", () => {
    const other = readFileSync(MEMORIES['60x40d']);
    other.writeFloatLE(other.readFloatLE(0x38) + 30, 0x38);
    writeFileSync('other.bcc', other);
    expectFailure(
      htpa('convert', [RECORDING], TABLES, '--calibration other.bcc -o a.csv'),
      5,
      /seems to be another sensor's/,
    );
  });
});

it.each(Object.keys(MEMORIES).slice(0, 5))(
  'the stored scene of a %s is within 0.01 dK of its expected one',
  (model) => {
    ok(
      'compare',
      [sample(`frames/${model}-scene.bds`), sample(`expected/${model}-scene.csv`), '--calibration', MEMORIES[model]],
      TABLES,
      '--tolerance 0.001',
    );
  },
);

describe('the memories', () => {
  it.each(Object.entries(MEMORIES))('%s is recognised and passes', (model, path) => {
    expect(ok('flash verify --json', [path]).json.model).toBe(model.replace('16x16d-r3', '16x16d'));
    if (model !== '32x31-spi') ok('mask inspect', [path]);
  });

  it('the real 8x8d passes with no warning, and is not taken in silence for the frames of another', () => {
    const path = sample('memory/8x8d-296957.bcc');
    expect(ok('flash verify --json', [path]).json).toMatchObject({ model: '8x8d', deviceId: 296_957, findings: [] });
    const { stderr } = htpa('convert', [sample('frames/8x8d-scene.bds'), '--calibration', path], TABLES, '-o a.csv');
    expect(stderr).toMatch(/another sensor's/i);
  });

  it.each([0, 40, 100])('the real 8x8d and its table give back an even scene of %i °C', async (celsius) => {
    const memory = { model: findModel('8x8d'), bytes: readFileSync(sample('memory/8x8d-296957.bcc')) };
    const { table } = sampleUnit(sample('.'), '8x8d');
    const { info, at } = flatUnit(memory, table, 1, { frames: 1, noise: () => 0, spread: 0 });
    const path = sample('memory/8x8d-296957.bcc');
    const [frame] = at(celsius);
    writeFileSync('flat.bds', await written('bds', info, [{ ...frame, ptat: frame.ptat.subarray(0, 1) }]));
    ok('convert flat.bds', ['--calibration', path], TABLES, '-o a.csv');
    // The flat has up to 4 % of shading, about a sensor at 25 °C.
    const worst = Math.max(
      ...csvFrames('a.csv')
        .flat(2)
        .map((value) => Math.abs(value - celsius)),
    );
    expect(worst).toBeLessThan(0.2 + 0.04 * Math.abs(celsius - 25));
  });

  it('the unfinished one fails, naming the gain and the trims, and has eight dead channels', () => {
    const path = sample('memory/160x120d-47-unfinished.bcc');
    const { status, json } = htpa('flash verify --json', [path]);
    expect([
      status,
      json.findings.filter(({ severity }) => severity === 'error').map(({ address }) => address),
    ]).toEqual([1, [0x55, 0x1a]]);
    expect(ok('mask inspect --json', [path]).json.deadChannels).toHaveLength(8);
    expectFailure(
      htpa('convert', [sample('frames/160x120d-r1-scene.bds'), '--calibration', path], TABLES, '-o a.csv'),
      3,
      /GlobalGain/,
    );
  });
});

it.each([
  [129, []],
  [137, []],
  [138, ['not-monotonic']],
  [139, []],
  [150, ['zero-row']],
])('table %i passes, with the warnings %j', (number, warnings) => {
  expect(ok('lut check --json', [sample(`tables/tn${number}.csv`)]).json.findings.map(({ code }) => code)).toEqual(
    warnings,
  );
});
