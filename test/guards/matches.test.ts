// Whether a calibration is that of the sensor that took the frames: docs/temperatures.md.
import { writeFileSync } from 'node:fs';
import { describe, expect, it } from 'vitest';
import { decodeCalibration } from '../../src/core/calibration/calibration.js';
import { readField, writeField } from '../../src/core/calibration/fields.js';
import { fitsBetterShifted, isPartlyErasedCopyOf, lacksPattern, misfitOf } from '../../src/core/calibration/fit.js';
import { couldBeDamagedId, sharesDataWith } from '../../src/core/calibration/same-sensor.js';
import { offsetRow } from '../../src/core/models/geometry.js';
import { Random } from '../../src/hw/sim/random.js';
import {
  matchCalibrationToFirstFrame,
  matchCalibrationToRecording,
  withGivenCalibration,
  withMemory,
  withMemoryCaveats,
} from '../../src/session/calibration-match.js';
import { startRun } from '../../src/session/run.js';
import { sensorInfo } from '../support/frames.js';
import { codes, errorOf, memoryOf } from '../support/sim.js';

/** With the simulator's PTAT line, 0.0625 × 31,632 + 1005 = 2982 dK. */
const PTAT = 31_632;
const [OWN, STRANGER] = [1, 2].map((seed) => memoryOf('32x32d', {}, seed));
const decoded = ({ model, bytes }) => decodeCalibration(model, bytes);
const [own, stranger] = [OWN, STRANGER].map(decoded);

/** A raw frame by the datasheet: electrical offset + ThOffset + ThGrad × PTAT / 2^gradScale + what the pixel sees. */
function frameOf({ model, thOffset, thGrad, gradScale }, scene = () => 0, rest = {}) {
  const [{ width }, random] = [model, new Random(7)];
  const offsets = Uint16Array.from({ length: 256 }, () => random.between(28_000, 36_000));
  const pixels = Uint16Array.from(thOffset, (offset, i) => {
    const electrical = offsets[offsetRow(model, Math.floor(i / width)) * width + (i % width)];
    return Math.round(electrical + offset + (thGrad[i] * PTAT) / 2 ** gradScale + scene(i));
  });
  const [ptat, vdd] = [PTAT, 35_000].map((word) => new Uint16Array(8).fill(word));
  return { pixels, offsets, ptat, vdd, ambient: 2982, ...rest };
}

/** A calibration whose only pattern is `offset(pixel)`. */
function patterned(offset, calibration = own) {
  const thOffset = calibration.thOffset.map((_, i) => offset(i));
  return { ...calibration, thOffset, thGrad: calibration.thGrad.map(() => 0) };
}

function noise(digits, seed) {
  const random = new Random(seed);
  return () => digits * random.normal();
}

/** Neighbours differ by this many digits. */
const zigzag = (digits) => (i) => digits * (i % 2);

describe('the first frame of a recording', () => {
  it.each([
    [2967, true],
    [2997, true],
    [2966, false],
    [2998, false],
    [null, true],
  ])('with an ambient of %s dK fits a calibration that gives 2982, to 1.5 K: %s', (ambient, fits) => {
    expect(misfitOf(own, frameOf(own, undefined, { ambient }))).toEqual(
      fits ? undefined : expect.stringMatching(/amb/),
    );
  });

  it("fits its own calibration and not a stranger's, whether the pattern is in ThOffset or in ThGrad", () => {
    const withOnly = (calibration, kept) => ({ ...patterned(() => 0), [kept]: calibration[kept] });
    for (const kept of ['thOffset', 'thGrad']) {
      const frame = frameOf(withOnly(own, kept), noise(3, 1));
      expect(misfitOf(withOnly(own, kept), frame)).toBeUndefined();
      expect(misfitOf(withOnly(stranger, kept), frame)).toMatch(/rougher/);
      expect([own, stranger].map((each) => lacksPattern(withOnly(each, kept), frame))).toEqual([false, true]);
    }
  });

  it("of a small array gives a stranger's calibration away, since two patterns are √2 as rough as one", () => {
    const small = decoded(memoryOf('16x16d'));
    const [first, second] = [1, 2].map((seed) => patterned(noise(100, seed), small));
    const frame = frameOf(first, undefined, { ambient: null });
    expect([misfitOf(first, frame), misfitOf(second, frame)]).toEqual([undefined, expect.stringMatching(/rougher/)]);
  });

  // The frame has steps of 100 digits, and the calibration adds steps of its own to them.
  it.each([
    ['32x32d', 15, 'a busy scene may get a little rougher by chance', true],
    ['32x32d', 18, 'nearly a fifth rougher is the most', true],
    ['32x32d', 25, 'a quarter rougher is too much', false],
    ['32x32d', -190, 'a strong pattern must smooth the image, as here', true],
    ['32x32d', -200, 'a strong pattern may leave it as it is', true],
    ['32x32d', -210, 'a strong pattern may not roughen it at all', false],
    ['16x16d', -210, 'a small array may not have less than half of the pattern', false],
    ['8x8d', -190, 'a small array may have just over half of it', true],
    ['32x32d', 290, 'a third of the pattern is enough to judge by', false],
    ['32x32d', 300, 'a frame that is far smoother than any pattern speaks against none', true],
  ])('of a %s, with %i digits added to each step: %s', (name, added, _, fits) => {
    const calibration = decoded(memoryOf(name));
    const frame = frameOf(patterned(zigzag(100), calibration), undefined, { ambient: null });
    expect(misfitOf(patterned(zigzag(-added), calibration), frame) === undefined).toBe(fits);
  });

  it('of a dead sensor, or with a PTAT that was not read, speaks against no calibration', () => {
    const constant = frameOf(own, undefined, { pixels: new Uint16Array(1024).fill(30_000) });
    const unread = frameOf(own, undefined, { ptat: new Uint16Array(8) });
    expect([misfitOf(patterned(noise(3000, 1)), constant), misfitOf(stranger, unread)]).toEqual([undefined, undefined]);
  });
});

describe('a pattern too faint to roughen the image', () => {
  const [faint, other] = [1, 2].map((seed) => patterned(noise(10, seed)));

  it("still shows a stranger's calibration, even beside a hot object", () => {
    const grain = noise(15, 3);
    const frame = frameOf(faint, (i) => grain() + (i % 32 > 10 && i % 32 < 20 ? 8000 : 0));
    expect(misfitOf(other, frameOf(faint, grain))).toBeUndefined();
    expect([lacksPattern(faint, frame), lacksPattern(other, frame)]).toEqual([false, true]);
  });

  it.each([
    [0.3, true],
    [0.6, false],
  ])('is missing from a frame that has %d of it: %s, as the line is at half', (share, lacks) => {
    expect(lacksPattern(faint, frameOf(patterned((i) => share * faint.thOffset[i])))).toBe(lacks);
  });

  it('is not said to be missing where noise hides it, or where the frame is flat', () => {
    for (const seed of [3, 4, 5, 6, 7, 8]) expect(lacksPattern(faint, frameOf(faint, noise(500, seed)))).toBe(false);
    expect(lacksPattern(faint, frameOf(patterned(() => 0)))).toBe(false);
  });
});

it('words that come late are told from words in their place, and from a scene that hides both', () => {
  const late = frameOf(patterned((i) => own.thOffset[i - 1] ?? 0));
  const calibration = patterned((i) => own.thOffset[i]);
  const shifted = (frame, shift) => fitsBetterShifted(calibration, frame, shift);
  expect([shifted(late, 1), shifted(frameOf(calibration), 1)]).toEqual([true, false]);
  const busy = frameOf(
    patterned((i) => own.thOffset[i - 1] ?? 0),
    noise(1000, 1),
  );
  const later = frameOf(patterned((i) => own.thOffset[i - 2] ?? 0));
  expect([shifted(later, 2), shifted(later, -2)]).toEqual([true, false]);
  expect(shifted(busy, 1)).toBe(false);
});

/** A copy with one field's values changed. */
function changed({ model, bytes }, key, change) {
  const copy = bytes.slice();
  writeField(copy, model.fields[key], readField(copy, model.fields[key]).map(change));
  return { model, bytes: copy };
}

describe('what is left of a memory', () => {
  const backup = changed(
    changed(OWN, 'pij', (_, i) => 1000 + i),
    'deviceId',
    () => 0x11223344,
  );
  const left = (id, same, different, rest = 0xffff) =>
    changed(
      changed(backup, 'deviceId', () => id),
      'pij',
      (value, i) => (i < same ? value : i < same + different ? value + 1 : rest),
    );

  it.each([
    ['half of the ID and all Pij', left(0xffff3344, 1024, 0), true],
    ['another byte in the ID', left(0xffff3345, 1024, 0), false],
    ['most of the Pij that are not erased', left(0xffffffff, 51, 49), true],
    ['most of the Pij that are not zero', left(0xffffffff, 51, 49, 0), true],
    ['only half of the Pij', left(0xffffffff, 50, 50), false],
    ['too few Pij to judge by', left(0xffffffff, 0, 15), true],
    ['16 foreign Pij', left(0xffffffff, 0, 16), false],
  ])('with %s', (_, damaged, fits) => {
    expect(isPartlyErasedCopyOf(damaged, backup)).toBe(fits);
  });

  it('hasSameData for nothing in a model with no ID', () => {
    expect(isPartlyErasedCopyOf(memoryOf('32x31-spi'), memoryOf('32x31-spi'))).toBe(false);
  });
});

describe('two images', () => {
  /** The header is 64 words. */
  const image = (...runs) => new Uint8Array(Uint16Array.from(runs.flatMap(([n, word]) => Array(n).fill(word))).buffer);
  const copy = image([264, 7]);

  it.each([
    ['32 words in common, and the rest erased or zero', image([64, 9], [32, 7], [84, 0xffff], [84, 0]), true],
    ['31 words in common, beside their header', image([64, 7], [31, 7]), false],
    ['over three quarters in common', image([64, 9], [24, 9], [76, 7]), true],
    ['three quarters in common', image([64, 7], [25, 9], [75, 7]), false],
    ['all in common as far as the shorter goes', image([264, 7], [500, 9]), true],
    ['all in common but an odd last byte', image([100, 7]).subarray(0, 199), true],
  ])('with %s are of one sensor, or not', (_, bytes, shares) => {
    expect(sharesDataWith({ model: OWN.model, bytes }, copy)).toBe(shares);
  });

  it('of the 8x8d, whose memory is too small to leave out so long a header, can be of one sensor', () => {
    const { model } = memoryOf('8x8d');
    const bytes = image([model.dumpSize / 8, 9], [32, 7]);
    expect(sharesDataWith({ model, bytes }, copy)).toBe(true);
  });

  it.each([
    [0x11223344, true],
    [0x55223344, true],
    [0xffff3355, true],
    [0x55223355, false],
    [0x11555544, false],
  ])('may be of one sensor where erasing and one wrong byte give the ID %i', (found, could) => {
    expect(couldBeDamagedId(found, 0x11223344)).toBe(could);
  });
});

const [OWN_ID, STRANGER_ID] = [4_000_000_001, 4_000_000_002];
const RAW = sensorInfo('32x32d');
const ALLOW = { allowCalibrationMismatch: true };

/** The info that `step(run)` returns, with the codes of its warnings. */
function inRun(step) {
  const run = startRun({});
  return { ...step(run), warnings: codes(run.warnings, 'warning') };
}

describe('a calibration that is given', () => {
  const give = (info, memory, options = {}) =>
    inRun((run) => withMemory({ ...RAW, ...info }, memory, 'x', options, run));
  const noId = (memory) => changed(memory, 'deviceId', () => 0xffffffff);
  const tuned = changed(OWN, 'globalGain', () => 9000);

  it.each([
    ['frames that name no sensor', {}, STRANGER],
    ['frames with its ID', { deviceId: OWN_ID }, OWN],
    ['a sensor that holds the same', { memory: OWN }, OWN],
    ['a sensor that holds the same, with no ID', { memory: noId(OWN) }, noId(OWN)],
    ['frames that had a replacement, if it is the original', { memory: tuned, ownMemory: OWN }, OWN],
  ])('is taken without a mark for %s', (_, info, memory) => {
    const { provenance, ...result } = give({ ...info, provenance: { calibrationMismatch: true } }, memory);
    expect([result.memory.bytes === memory.bytes, result.ownMemory, result.warnings]).toEqual([true, undefined, []]);
    expect(provenance).toEqual({ calibrationReplaced: false, calibrationMismatch: false });
  });

  it.each([
    ['the same ID', OWN, []],
    ['its ID erased', noId(OWN), ['erased-id']],
  ])('is marked as a replacement for a memory with %s, which is kept', (_, memory, warnings) => {
    const result = give({ memory }, tuned);
    expect(result).toMatchObject({ deviceId: OWN_ID, provenance: { calibrationReplaced: true }, warnings });
    expect(result.ownMemory).toBe(memory);
  });

  it.each([
    ['a memory with another ID', { memory: OWN }, STRANGER],
    ['frames with another ID', { deviceId: OWN_ID }, STRANGER],
    ['frames with an ID, where it has none', { deviceId: OWN_ID }, noId(OWN)],
    ['a memory with no ID and other data', { memory: noId(OWN) }, STRANGER],
    ['a memory with other data, where neither has an ID', { memory: noId(OWN) }, noId(STRANGER)],
    ['frames that it was forced on before', { memory: STRANGER, ownMemory: OWN }, STRANGER],
  ])('is refused for %s, or else marked', (_, info, memory) => {
    expect(errorOf(() => give(info, memory))).toMatchObject({ code: 'wrong-calibration', exitCode: 5 });
    const marked = { provenance: { simulated: false, calibrationMismatch: true }, warnings: ['calibration-mismatch'] };
    expect(give(info, memory, ALLOW)).toMatchObject(marked);
  });

  it("does not lend the frames a stranger's ID, and the refusal names both", () => {
    expect(give({ memory: OWN }, STRANGER, ALLOW).deviceId).toBe(OWN_ID);
    expect(errorOf(() => give({ memory: OWN }, STRANGER)).message).toMatch(RegExp(`${STRANGER_ID}, but .*${OWN_ID}`));
  });

  it("is read by the frames' own model, of which a dump does not tell the revision", () => {
    const model = { ...OWN.model, name: 'another revision' };
    expect([give({ model }, OWN).memory.model, give({ model: undefined }, OWN).memory.model]).toEqual([
      model,
      OWN.model,
    ]);
  });

  it('of another size is refused, whatever is allowed', () => {
    expect(errorOf(() => give({}, memoryOf('16x16d'), ALLOW))).toMatchObject({
      code: 'wrong-calibration',
      exitCode: 3,
    });
  });

  it('does not clear the marks of temperatures that are finished already', () => {
    const provenance = { calibrationMismatch: true };
    expect(give({ stage: 'temperature', provenance }, OWN).provenance).toEqual(provenance);
    expect(give({ stage: undefined, provenance }, OWN).provenance.calibrationMismatch).toBe(false);
  });

  it("is read as the frames' model where its own array type is damaged, but not where that names another", () => {
    const read = (bytes) => {
      writeFileSync('x.bin', bytes);
      return inRun((run) => withGivenCalibration(RAW, { calibration: 'x.bin' }, run));
    };
    expect(read(OWN.bytes.with(0x22, 0xff)).deviceId).toBe(OWN_ID);
    expect(errorOf(() => read(memoryOf('80x64d').bytes)).code).toBe('wrong-calibration');
    expect(inRun((run) => withGivenCalibration(RAW, {}, run)).memory).toBeUndefined();
  });
});

describe('a recording that names no sensor', () => {
  const firstFrame = frameOf(own);
  const hold = (info, options = {}) =>
    inRun((run) => matchCalibrationToRecording({ ...RAW, firstFrame, ...info }, options, run));

  it("refuses a stranger's calibration, or else marks it", () => {
    expect(errorOf(() => hold({ memory: STRANGER }))).toMatchObject({ code: 'calibration-mismatch', exitCode: 5 });
    expect(hold({ memory: STRANGER }, ALLOW).provenance.calibrationMismatch).toBe(true);
  });

  describe.each(['8x8d', '16x16d'])('of a %s', (name) => {
    const withPattern = (seed) => {
      const memory = memoryOf(name);
      const { thOffset, thGrad } = memory.model.fields;
      writeField(memory.bytes, thOffset, Array.from({ length: thOffset.count }, noise(40, seed)));
      writeField(memory.bytes, thGrad, Array.from({ length: thGrad.count }, noise(300, 500 + seed)));
      return memory;
    };
    const outcome = (memory, owner, scene) => {
      const info = { ...sensorInfo(name), memory, firstFrame: frameOf(decoded(owner), scene) };
      return hold(info, ALLOW).warnings.join();
    };
    const seeds = Array.from({ length: 100 }, (_, i) => 1 + i);

    it.each([3, 20, 40, 80, 400])('on a scene of %i digits never refuses its own, but cannot prove it', (digits) => {
      for (const seed of seeds) {
        const mine = withPattern(seed);
        expect(outcome(mine, mine, noise(digits, 2000 + seed))).toBe('calibration-unmatched');
      }
    });

    it("refuses most strangers' on a calm scene, and warns of the rest", () => {
      const outcomes = seeds.map((seed) => outcome(withPattern(1000 + seed), withPattern(seed), noise(3, seed)));
      expect(outcomes).not.toContain('');
      expect(outcomes.filter((code) => code === 'calibration-mismatch').length).toBeGreaterThan(50);
    });
  });

  it('takes its own, with a warning only where no ambient was recorded', () => {
    expect(hold({ memory: OWN }).warnings).toEqual([]);
    const { warnings } = hold({ memory: OWN, firstFrame: { ...firstFrame, ambient: null } });
    expect(warnings).toEqual(['calibration-unmatched']);
  });

  it.each([
    ['there is no calibration', { memory: undefined }],
    ['there is no frame', { firstFrame: undefined }],
    ['the frames are temperatures', { stage: 'temperature' }],
    ['the frames are bare numbers', { hasSensorWords: false }],
    ['it is marked already', { provenance: { calibrationMismatch: true } }],
    ['the memory is damaged, which is the fault to report', { memory: changed(STRANGER, 'globalGain', () => 0) }],
  ])('is not matched where %s', (_, info) => {
    expect(hold({ memory: STRANGER, ...info }).warnings).toEqual([]);
  });
});

describe('a live sensor', () => {
  const blank = { ...OWN, bytes: OWN.bytes.map(() => 0xff) };

  async function outcome(sensor, given, options = {}) {
    const frames = (async function* () {
      yield frameOf(own);
    })();
    const info = { ...RAW, ownMemory: sensor.memory, ...given };
    return matchCalibrationToFirstFrame(frames, info, sensor, options)
      .next()
      .then(
        ({ value }) => value.pixels && 'taken',
        ({ code }) => code,
      );
  }

  it.each([
    ['a blank memory', { memory: blank }],
    ['neither memory nor ID', {}],
  ])("with %s knows its own backup from a stranger's by its first frame", async (_, sensor) => {
    expect(await outcome(sensor, { memory: OWN })).toBe('taken');
    expect(await outcome(sensor, { memory: STRANGER })).toBe('calibration-mismatch');
    expect(await outcome(sensor, { memory: STRANGER }, ALLOW)).toBe('taken');
  });

  it.each([
    ['it has an ID', { deviceId: OWN_ID }, { memory: STRANGER }],
    ['it has a memory', { memory: OWN }, { memory: STRANGER }],
    ['it is given no calibration', {}, {}],
    ['it sends temperatures', {}, { memory: STRANGER, stage: 'temperature' }],
  ])('is not matched by its frames where %s', async (_, sensor, given) => {
    expect(await outcome(sensor, given)).toBe('taken');
  });
});

describe('frames are marked', () => {
  const real = { ...OWN, bytes: OWN.bytes.slice() };
  const marks = (info) => inRun((run) => withMemoryCaveats({ ...RAW, memory: OWN, ...info }, run));
  const label = Buffer.from(real.bytes).indexOf('SIMULATED');
  real.bytes.fill(0xff, label, label + 9);

  it('as simulated if they or their calibration are', () => {
    const infos = [{}, { memory: real }, { memory: real, provenance: { simulated: true } }, { memory: undefined }];
    expect(infos.map((info) => marks(info).provenance.simulated)).toEqual([true, false, true, false]);
  });

  it('as invalid if they were taken at other trims than the calibration, and stay so', () => {
    // The simulator is calibrated at a clock trim of 21.
    expect(marks({ trims: { clk: 21 } })).toMatchObject({ provenance: { trimsDiffer: false }, warnings: [] });
    expect(marks({ trims: { clk: 22 } })).toMatchObject({
      provenance: { trimsDiffer: true },
      warnings: ['trims-differ'],
    });
    expect(marks({ provenance: { trimsDiffer: true } }).provenance.trimsDiffer).toBe(true);
    expect(marks({ trims: { clk: 22 }, stage: 'temperature' }).provenance.trimsDiffer).toBe(false);
  });

  it("with the calibration's ID only where they have none of their own", () => {
    expect([marks({}).deviceId, marks({ deviceId: 5 }).deviceId]).toEqual([OWN_ID, 5]);
  });
});
