// What makes a unit pass or fail: docs/benches.md.
import { describe, expect, it } from 'vitest';
import { markedPixels } from '../../src/core/checks/wrong-table-mark.js';
import { finding, summarise, verdictOf, withoutRepeats } from '../../src/core/findings.js';
import { valueInfo } from '../../src/formats/frames/read-options.js';
import { planckTable } from '../../src/hw/sim/planck-table.js';
import { Random } from '../../src/hw/sim/random.js';
import { judgeUnit } from '../../src/operations/test/judge-unit.js';
import { failureText, limitText, measure, valueText } from '../../src/operations/test/measurement.js';
import { codes, memoryOf } from '../support/sim.js';

/** A wall at 30 °C with 100 mK of noise, after `change(value, x, y, frame)` has been put to each pixel. */
async function judge(limits, { change = (value) => value, frames = 12, size = [12, 12], stage, ...more } = {}) {
  const [[width, height], random, heard] = [size, new Random(1), []];
  const plain = valueInfo('frames', { width, height }, stage === 'raw' ? 'digits' : 'C');
  const info = { ...plain, ...more, provenance: { ...plain.provenance, ...more.provenance } };
  const all = Array.from({ length: frames }, (_, n) => ({
    values: Float64Array.from({ length: width * height }, (_, i) =>
      change(30 + 0.1 * random.normal(), i % width, Math.floor(i / width), n),
    ),
    ...{ time: n / 10, ambient: 2982, droppedBefore: 0 },
  }));
  const recipe = { info, stage: info.stage, unit: stage === 'raw' ? 'digits' : 'K' };
  const result = await judgeUnit({ info, frames: () => all }, recipe, limits, { warn: (code) => heard.push(code) });
  return {
    ...result,
    heard,
    failed: result.measurements.filter(({ status }) => status === 'fail').map(({ name }) => name),
    named: (name, region) => result.measurements.find((each) => each.name === name && each.region === region),
  };
}

const hotAt =
  (...places) =>
  (value, x, y) =>
    value + (places.some((place) => place[0] === x && place[1] === y) ? 10 : 0);

describe('a measurement', () => {
  it.each([
    [1, { min: 1, max: 2 }, 'pass'],
    [2, { min: 1, max: 2 }, 'pass'],
    [0.99999, { min: 1 }, 'fail'],
    [2.00001, { max: 2 }, 'fail'],
    [-40, { max: 0 }, 'pass'],
    [-1, { min: 0 }, 'fail'],
    [5, {}, 'info'],
  ])('of %d against %j is a %s: limits are inclusive, and judged before rounding', (value, limits, status) => {
    expect(measure({ value, ...limits }).status).toBe(status);
  });

  it.each([null, undefined, NaN, Infinity, -Infinity])('of %s has no value, and meets no limit', (value) => {
    for (const limits of [{ min: 0 }, { max: 0 }])
      expect(measure({ value, ...limits })).toMatchObject({ status: 'fail', value: null });
    expect(measure({ value })).toEqual({ status: 'info', value: null });
  });

  it('shows its limit the right way round', () => {
    const limits = [{}, { min: 1 }, { max: 2 }, { min: 1, max: 2 }];
    expect(limits.map((each) => limitText({ ...each, unit: 'K' }))).toEqual(['', '≥ 1 K', '≤ 2 K', '1 to 2 K']);
    expect(limitText({ max: 0, unit: '' })).toBe('≤ 0');
  });

  it('shows a missing value as missing, and never as a number', () => {
    const shown = [
      { value: null, status: 'fail' },
      { value: null, status: 'skipped' },
      { value: 176.44, unit: 'mK' },
      { value: 30.126, unit: '°C' },
      { value: 3, unit: '' },
    ];
    expect(shown.map(valueText)).toEqual(['no value', '–', '176 mK', '30.13 °C', '3']);
  });

  it('that fails says where, what was found and what was allowed', () => {
    const netd = { name: 'NETD', unit: 'mK', max: 250 };
    expect(failureText({ ...netd, region: 'plate', value: 300 })).toBe('plate: NETD is 300 mK; the limit is ≤ 250 mK.');
    expect(failureText({ ...netd, value: null, detail: 'Why.' })).toMatch(/^NETD could not be measured;.* Why\.$/);
  });
});

describe('findings', () => {
  const [error, warning, info] = ['error', 'warning', 'info'].map((severity) => finding(severity, 'code', severity));

  it('fail a verdict only if one is an error', () => {
    const lists = [[], [warning, info], [warning, error]];
    expect(lists.map((each) => verdictOf(each).ok)).toEqual([true, true, false]);
  });

  it('are said once each, and those left out of a summary are counted', () => {
    expect(withoutRepeats([error, warning, { ...error }])).toEqual([error, warning]);
    expect(summarise([error, warning, info])).toBe('error warning info');
    expect(summarise([error, warning, info], 1)).toBe('error (2 more.)');
  });

  it('have an address only where there is one, and 0 is one', () => {
    expect([finding('error', 'blank', '', 0).address, 'address' in error]).toEqual([0, false]);
  });
});

describe('a region', () => {
  const plate = { name: 'plate', x: 2, y: 2, width: 4, height: 2 };
  /** The first pixels of the plate never change, and neither does the last row of the image. */
  const frozen = (pixels) => (value, x, y) =>
    y === 11 || (x >= 2 && x < 6 && y >= 2 && (y - 2) * 4 + x - 2 < pixels) ? 30 : value;

  it.each([
    [0, 'pass'],
    [3, 'pass'],
    [4, 'fail'],
    [8, 'fail'],
  ])('with %i of 8 pixels frozen has a NETD that is a %s, however low it is', async (pixels, status) => {
    const { named, ok } = await judge({ regions: [{ ...plate, maxNetdMk: 250 }] }, { change: frozen(pixels) });
    expect(named('NETD', 'plate').value).toBeLessThan(250);
    expect([named('NETD', 'plate').status, ok]).toEqual([status, status === 'pass']);
  });

  it('that is frozen does not fail a NETD that has no limit', async () => {
    expect((await judge({ regions: [plate] }, { change: frozen(8) })).named('NETD', 'plate').status).toBe('info');
  });

  it.each([
    [{ expectC: 100, toleranceK: 0.5 }, 99.5, 100.5],
    [{ expectC: 30 }, 27, 33],
    [{ expectC: 200 }, 194, 206],
    [{}, undefined, undefined],
  ])('with %j must have a mean from %s to %s °C', async (limits, min, max) => {
    const mean = (await judge({ regions: [{ ...plate, ...limits }] }, { frames: 1 })).named('mean', 'plate');
    expect([mean.min, mean.max, mean.detail]).toEqual([min, max, undefined]);
  });

  it('has no measurement at all if one of its pixels lacks a value in one frame', async () => {
    const limits = { regions: [{ name: 'all', expectC: 30, maxNetdMk: 999, maxSpreadK: 9, maxFixedPatternMk: 999 }] };
    const change = (value, x, y, n) => (x === 3 && y === 3 && n === 5 ? NaN : value);
    const { failed, named } = await judge(limits, { change });
    expect(failed).toEqual(['mean', 'NETD', 'spread', 'fixed pattern']);
    expect(named('mean', 'all')).toMatchObject({ value: null, detail: expect.stringMatching(/^1 of its pixels/) });
    expect((await judge(limits)).failed).toEqual([]);
  });

  it('of one pixel has no fixed pattern to pass on, and none is measured without a limit', async () => {
    const regions = [{ name: 'dot', width: 1, height: 1, maxFixedPatternMk: 999 }, plate];
    const { named } = await judge({ regions });
    expect(named('fixed pattern', 'dot')).toMatchObject({ status: 'fail', value: null });
    expect(named('fixed pattern', 'plate')).toBeUndefined();
  });
});

describe("the 28 pixels under a kit's wrong-table mark", () => {
  const marked = new Set(markedPixels({ width: 12, height: 12 }));
  const change = (value, x, y) => (marked.has(y * 12 + x) ? NaN : value);

  it('say nothing about the sensor, so a region is judged by its others', async () => {
    const limits = { maxNewBadPixels: 0, regions: [{ name: 'all', expectC: 30, maxNetdMk: 250, maxSpreadK: 1 }] };
    const { ok, named } = await judge(limits, { change });
    const details = [named('mean', 'all').detail, named('new bad pixels').detail];
    expect([ok, ...details]).toEqual([true, ...new Array(2).fill(expect.stringMatching(/^Not judged: 28 pixels/))]);
  });

  it('do not make up the number where half of the others are frozen', async () => {
    // Row 1 of the mark covers columns 0 to 3 and 7.
    const regions = [{ y: 1, width: 6, height: 1, maxNetdMk: 250 }];
    const frozen = (value, x, y) => (x === 4 && y === 1 ? 30 : change(value, x, y));
    expect((await judge({ regions }, { change: frozen })).failed).toEqual(['NETD']);
  });

  it('give an error, and neither PASS nor FAIL, where they are the whole region', async () => {
    const regions = [{ y: 1, width: 4, height: 1 }];
    await expect(judge({ regions }, { change })).rejects.toMatchObject({ code: 'kit-fault', exitCode: 4 });
  });
});

it('the fixed pattern is the RMS of the fine detail, in mK', async () => {
  // One pixel in 16 is 0.4 K off, and the median round every pixel is the wall's: the RMS is 0.4 K / √16.
  const change = (_, x, y) => (x % 4 === 1 && y % 4 === 1 ? 30.4 : 30);
  const limits = { maxFixedPatternMk: 90, regions: [{ name: 'all', maxFixedPatternMk: 110 }] };
  const { named } = await judge(limits, { change, frames: 2 });
  expect([named('fixed pattern'), named('fixed pattern', 'all')]).toMatchObject([
    { status: 'fail', value: expect.closeTo(100, 0) },
    { status: 'pass', value: expect.closeTo(100, 0) },
  ]);
});

it.each([
  [71, {}, []],
  [72, {}, ['pixels without a value', 'fixed pattern']],
  [72, { maxPixelsWithoutValue: 72 }, ['fixed pattern']],
  [1, { maxPixelsWithoutValue: 0 }, ['pixels without a value']],
])(
  'with %i of 144 pixels without a value and %j, a unit fails %j: over half must be seen',
  async (gaps, more, failed) => {
    const change = (value, x, y) => (y * 12 + x < gaps ? NaN : value);
    expect((await judge({ maxFixedPatternMk: 999, ...more }, { change, frames: 2 })).failed).toEqual(failed);
  },
);

it('only the frames that the limits ask for are judged, and fewer fail', async () => {
  const change = (value, x, y, n) => (n < 10 ? value : 500);
  const { ok, named, maps } = await judge({ frames: 10, regions: [{ expectC: 30, toleranceK: 0.1 }] }, { change });
  expect([ok, named('frames').value]).toEqual([true, 10]);
  expect([maps.mean[0], maps.noise[0]]).toEqual([expect.closeTo(30, 0), expect.closeTo(0.1, 1)]);
  expect((await judge({ frames: 13 })).failed).toEqual(['frames']);
});

it('without temperatures a unit fails, and so does every limit that needs them', async () => {
  const limits = { maxNewBadPixels: 0, maxFixedPatternMk: 999, regions: [{ expectC: 30, maxNetdMk: 999 }] };
  const result = await judge(limits, { stage: 'raw' });
  expect(result.failed).toEqual(['frames', 'new bad pixels', 'fixed pattern', 'mean', 'NETD']);
  expect(result).toMatchObject({ ok: false, badPixels: [], defects: [], maps: undefined });
  expect(result.named('new bad pixels').detail).toBeUndefined();
  expect(result.named('mean', 'region 1').detail).toMatch(/^144 of its pixels/);
  expect((await judge({}, { stage: 'raw' })).ok).toBe(false);
});

describe('new bad pixels', () => {
  const two = hotAt([3, 3], [8, 8]);

  it('fail above their limit, under a code of their own, and are named', async () => {
    const { findings, named } = await judge({ maxNewBadPixels: 1 }, { change: two });
    expect(codes(findings, 'error')).toEqual(['new-bad-pixels']);
    expect(named('new bad pixels')).toMatchObject({
      value: 2,
      detail: expect.stringMatching(/^\(3,3\) outlier: it reads .* \(8,8\) outlier/),
    });
    expect((await judge({ maxNewBadPixels: 2 }, { change: two })).ok).toBe(true);
  });

  it.each([
    [5, 2, 'pass'],
    [4, 1, 'fail'],
    [2, 0, 'fail'],
  ])('may be what a limit of %i dead pixels leaves after the 3 listed: %i', async (maxDeadPixels, max, status) => {
    const { named } = await judge({ maxDeadPixels }, { change: two, memory: memoryOf('32x32d') });
    expect(named('new bad pixels')).toMatchObject({ value: 2, max, status });
    expect(named('dead pixels')).toMatchObject({ value: 3, status: maxDeadPixels < 3 ? 'fail' : 'pass' });
  });

  it.each([
    [{ maxNewBadPixels: 5 }, { status: 'fail', value: null }],
    [{ maxDeadPixels: 5 }, { status: 'skipped', value: 2 }],
    [{ maxDeadPixels: 1 }, { status: 'fail', value: 2 }],
    [{}, { status: 'info', value: 2 }],
  ])('never pass on under eight frames: %j gives %j', async (limits, expected) => {
    const { named, heard } = await judge(limits, { change: two, frames: 7 });
    expect(named('new bad pixels')).toMatchObject(expected);
    expect(heard).toEqual(['few-frames']);
  });

  it.each([
    [{ maxNewBadPixels: 0 }, ['new-bad-pixels', 'bad-column'], []],
    [{ maxNewBadPixels: 12 }, [], ['bad-column']],
    [{}, [], ['bad-column']],
    [{ frames: 99, minFrameRate: 99 }, ['frames', 'frame-rate'], ['bad-column']],
  ])('in a column are an error only if they break their limit: %j', async (limits, errors, warnings) => {
    const { findings, named } = await judge(limits, { change: (value, x) => value + (x === 5 ? 10 : 0) });
    expect([codes(findings, 'error'), codes(findings, 'warning')]).toEqual([errors, warnings]);
    expect(named('new bad pixels')).toMatchObject({ value: 12, detail: expect.stringMatching(/column 5/i) });
  });
});

describe('the calibration', () => {
  const sound = memoryOf('32x32d');
  const withMask = (mask) => {
    const { address } = sound.model.fields.deadPixMask;
    return { ...sound, bytes: sound.bytes.slice().fill(mask, address, address + 1) };
  };
  const statuses = ({ named }) => ['memory errors', 'mask errors', 'table errors'].map((name) => named(name).status);

  it('passes where it is sound, and is skipped, never passed, where there is none', async () => {
    const [checked, unchecked] = [await judge({}, { memory: sound, table: planckTable() }), await judge({})];
    expect([statuses(checked), checked.findings]).toEqual([['pass', 'pass', 'pass'], []]);
    expect([statuses(unchecked), unchecked.findings]).toEqual([['skipped', 'skipped', 'skipped'], []]);
    expect(checked.measurements.filter(({ detail }) => detail !== undefined)).toEqual([]);
  });

  it('of the module has no mask to check, and no list of dead pixels to pass on', async () => {
    const result = await judge({ maxDeadPixels: 5 }, { memory: memoryOf('32x31-spi') });
    expect([statuses(result), result.failed]).toEqual([['pass', 'skipped', 'skipped'], ['dead pixels']]);
  });

  it.each([
    ['the memory in use', (faulty) => ({ memory: faulty })],
    ["the unit's own memory, whatever stands in for it", (faulty) => ({ memory: sound, ownMemory: faulty })],
    ['both, where it counts once', (faulty) => ({ memory: faulty, ownMemory: faulty })],
  ])('fails for a fault in %s', async (_, place) => {
    const gain = await judge({}, place(memoryOf('32x32d', { globalGain: 0 })));
    expect(gain.failed).toEqual(['memory errors']);
    expect(gain.named('memory errors')).toMatchObject({ value: 1, detail: expect.stringContaining('GlobalGain') });
    expect((await judge({}, place(withMask(0)))).failed).toEqual(['mask errors']);
  });

  it('does not warn of what it reports as an error', async () => {
    const { findings, heard } = await judge({}, { memory: memoryOf('32x32d', { globalGain: 0 }) });
    expect([codes(findings, 'error'), heard]).toEqual([['memory-errors'], []]);
  });

  it('passes with a warning for a value that is only unusual', async () => {
    const { ok, heard, named } = await judge({}, { memory: memoryOf('32x32d', { globalGain: 16_000 }) });
    expect([ok, heard.length, named('memory errors').detail]).toEqual([true, 1, expect.stringContaining('GlobalGain')]);
  });

  it('fails for a table whose axis does not rise', async () => {
    const table = planckTable();
    const { failed } = await judge({}, { table: { ...table, ambients: table.ambients.toReversed() } });
    expect(failed).toEqual(['table errors']);
  });

  it.each([
    ['trimsDiffer', false],
    ['tableMismatch', false],
    ['calibrationMismatch', false],
    ['esp32Arithmetic', true],
    ['simulated', true],
    ['calibrationReplaced', true],
    ['kitTemperatures', true],
  ])('marked %s lets the unit pass: %s', async (mark, passes) => {
    const { ok, simulated, named } = await judge({}, { provenance: { [mark]: true } });
    expect([ok, simulated]).toEqual([passes, mark === 'simulated']);
    expect(named('trim or table mismatches').detail === undefined).toBe(passes);
  });

  it('is said to be unchecked where a kit keeps its memory to itself', async () => {
    const provenance = { kitTemperatures: true };
    expect(codes((await judge({}, { provenance })).findings, 'warning')).toEqual(['memory-unchecked']);
    expect((await judge({}, { provenance, memory: sound })).findings).toEqual([]);
  });
});
