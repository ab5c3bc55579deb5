// Flat fields of a unit with any calibration and table: the datasheet's steps run backwards, with what real parts add.
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { decodeCalibration } from '../../src/core/calibration/calibration.js';
import { offsetSize } from '../../src/core/models/geometry.js';
import { findModel } from '../../src/core/models/naming.js';
import { provenanceOf } from '../../src/core/provenance.js';
import { digitsAt } from '../../src/core/tables/look-up.js';
import { RunFiles } from '../../src/formats/io/run-files.js';
import { readTables } from '../../src/formats/tables/table-file.js';
import { Random } from '../../src/hw/sim/random.js';
import { judgeSteps, observe } from '../../src/operations/test/judge-unit.js';
import { TWO_FLATS } from '../../src/operations/test/steps.js';

const AMBIENT_DK = 2982;
const ELECTRICAL = 33_000;
/** Of the real radiator recording, in every pixel alike. */
const REAL_NOISE_DIGITS = 10.5;

/**
 * A healthy unit has 1 % of gain spread, ±4 % of shading and 3 digits of offset from warming up. `response(x, y)`,
 * `kelvin(x, y, frame, celsius)` and `noise(x, y)` add faults, or make the target uneven.
 */
export function flatUnit({ model, bytes }, table, seed, { response, kelvin, noise, frames = 32, spread = 1 } = {}) {
  const [c, random] = [decodeCalibration(model, bytes), new Random(seed)];
  const { width, height } = model;
  const ptat = Math.round((AMBIENT_DK - c.ptatOffset) / c.ptatGradient);
  const vdd = Math.round(c.vddTh1 + ((c.vddTh2 - c.vddTh1) / (c.ptatTh2 - c.ptatTh1)) * (ptat - c.ptatTh1)) || 35_000;
  const [tilt, bowl] = [random.between(-0.02, 0.02), random.between(-0.02, 0.02)];
  const pixels = Array.from(c.pij, (pij, i) => {
    const [x, y] = [i % width, Math.floor(i / width)];
    const [u, v] = [(2 * x + 1) / width - 1, (2 * y + 1) / height - 1];
    const pixC = ((((pij * (c.pixCMax - c.pixCMin)) / 65535 + c.pixCMin) * c.epsilon) / 100) * (c.globalGain / 10_000);
    const gain =
      (1 + 0.01 * spread * random.normal()) * (1 + tilt * u + bowl * (u * u + v * v - 1)) * (response?.(x, y) ?? 1);
    const thermal = (c.thGrad[i] * (model.driftsWithAmbient ? AMBIENT_DK : ptat)) / 2 ** c.gradScale + c.thOffset[i];
    return { x, y, scale: (gain * pixC) / table.pcScale, dark: ELECTRICAL + thermal + 3 * spread * random.normal() };
  });
  const known = new Map();
  const digits = (celsius) => {
    const dK = Math.round(2732 + 10 * celsius - c.globalOff);
    return known.get(dK) ?? known.set(dK, digitsAt(table, dK, AMBIENT_DK)).get(dK);
  };
  const offsetCount = offsetSize(model).width * offsetSize(model).height;
  const frameAt = (celsius, frame) => ({
    pixels: Uint16Array.from(pixels, ({ x, y, scale, dark }) => {
      const signal = scale * digits(celsius + (kelvin?.(x, y, frame, celsius) ?? 0));
      return Math.round(dark + signal + REAL_NOISE_DIGITS * (noise?.(x, y) ?? 1) * random.normal());
    }),
    offsets: new Uint16Array(offsetCount).fill(ELECTRICAL),
    ...{ ptat: new Uint16Array(2 * model.blocksPerHalf).fill(ptat), vdd: Uint16Array.of(vdd), atc: new Uint16Array(0) },
    ...{ time: frame / 10, ambient: null, droppedBefore: 0 },
  });
  const info = {
    ...{ name: 'flat', width, height, model, memory: { model, bytes }, table, provenance: provenanceOf({}) },
    ...{ live: false, stage: 'raw', unit: 'digits', hasSensorWords: true, averaged: true },
  };
  return { info, at: (celsius) => Array.from({ length: frames }, (_, frame) => frameAt(celsius, frame)) };
}

export async function judgeFrames(info, recordings, limits = {}) {
  const warn = () => undefined;
  const results = [];
  for (const [i, frames] of recordings.entries()) {
    const observed = await observe({ info, frames: () => frames }, { info, stage: 'temperature' }, undefined, { warn });
    results.push({ step: recordings.length === 2 ? TWO_FLATS[i] : limits, info, observed });
  }
  return judgeSteps(results, limits, warn);
}

/** PASS, the details of the bad pixels after FAIL, or the code of the ERROR. */
export async function outcomeOf({ info, at }, temperatures = [25, 80], limits = {}) {
  try {
    const { ok, badPixels, measurements } = await judgeFrames(info, temperatures.map(at), limits);
    const failed = measurements.filter(({ status }) => status === 'fail').map(({ name }) => name);
    return ok
      ? 'PASS'
      : `FAIL ${failed.join(', ')}: ${badPixels.length} ${[...new Set(badPixels.map(({ detail }) => detail))].slice(0, 3).join('; ')}`;
  } catch (error) {
    if (!error.code) throw error;
    return error.code;
  }
}

/** What must FAIL, near the middle of an image of that size, with the words that name it. */
export function faultsOf({ width, height }) {
  const [cx, cy] = [(width >> 1) + 1, (height >> 1) - 1];
  const onPixel = (value, otherwise) => (x, y) => (x === cx && y === cy ? value : otherwise);
  const patch = (side) => (x, y) => Number(Math.abs(x - cx + 0.25) > side / 2 || Math.abs(y - cy + 0.25) > side / 2);
  const dust = (sigma) => (x, y) => 1 - 0.4 * Math.exp(-((x - cx) ** 2 + (y - cy) ** 2) / (2 * sigma ** 2));
  return {
    'a blind pixel': [{ response: onPixel(0, 1) }, /: 1 it is blind/],
    'a pixel 30 % weak': [{ response: onPixel(0.7, 1) }, /: 1 it is weak/],
    'a blind 4 × 4 patch': [{ response: patch(4) }, /: 16 .* is blind/],
    'a large blind patch': [{ response: patch(0.7 * Math.min(width, height)) }, /is blind/],
    'a blind half': [{ response: (x) => Number(x < width / 2) }, /is blind/],
    'a speck of dust': [{ response: dust(1) }, /shadow|weak/],
    'a broad shadow of dust': [{ response: dust(Math.max(1.2, Math.min(width, height) / 10)) }, /shadow/],
    'a pixel 8 K off': [{ kelvin: onPixel(8, 0) }, /: 1 it reads [6-9].* too high/],
    'a band 8 K off': [{ kelvin: (_, y) => (y >= cy && y < cy + height / 8 ? -8 : 0) }, /reads [7-8].* too low/],
    'a half 8 K off': [{ kelvin: (_, y) => (y < height / 2 ? 8 : 0) }, /reads .* too/],
    'a pixel five times as noisy': [{ noise: onPixel(5, 1) }, /: 1 it (has .* noise|jumps)/],
    'a half five times as noisy': [{ noise: (_, y) => (y < height / 2 ? 5 : 1) }, /noise|no value/],
    'a band that flickers by 12 K': [
      { kelvin: (_, y, frame) => 12 * Number(y >= cy && y < cy + height / 8 && frame % 8 === 3) },
      /jumps|noise/,
    ],
    'a pixel that jumps by 12 K': [
      { kelvin: (x, y, frame) => onPixel(12, 0)(x, y) * Number(frame % 16 > 7) },
      /: 1 it (jumps|has .* noise)/,
    ],
  };
}

/** What must be an ERROR. */
export function benchFaultsOf({ width, height }) {
  const disc = (x, y, radius) => 1 / (1 + Math.exp(1.5 * (Math.hypot(x - width / 2, y - height / 2) - radius)));
  const onHot = (kelvin) => ({ kelvin: (x, y, frame, celsius) => (celsius > 50 ? kelvin(x, y, frame) : 0) });
  return {
    'a round target that leaves the corners out': [
      onHot((x, y) => 55 * (disc(x, y, 0.45 * Math.min(width, height)) - 1)),
      'flat-uneven',
    ],
    'a hot flat that is 30 K cooler at one side': [onHot((x) => (-30 * x) / width), 'flat-uneven'],
    'a hand before the cold flat': [
      { kelvin: (x, y, _, celsius) => (celsius < 50 ? 12 * disc(x, y, Math.max(2, height / 6)) : 0) },
      'flat-uneven',
    ],
    'a hot flat that still warms': [onHot((_, __, frame) => frame / 8), 'flat-drifting'],
    'a wholly blind sensor': [{ response: () => 0 }, 'flats-too-close'],
  };
}

/** The memory and the table number of each model in ../shared/samples. */
export const SAMPLE_UNITS = {
  '8x8d': ['296957', 96],
  '16x16d': ['derived', 114],
  '16x16d-r3': ['derived', 187],
  '32x32d': ['1924938', 114],
  '60x40d': ['1172', 150],
  '80x64d': ['131694', 129],
  '84x60d': ['derived', 139],
  '120x84d-r0': ['1234', 137],
  '120x84d-r2': ['derived', 137],
  '160x120d-r1': ['derived', 139],
};

export function sampleUnit(samples, name) {
  const [file, number] = SAMPLE_UNITS[name];
  return {
    memory: {
      model: findModel(name),
      bytes: new Uint8Array(readFileSync(join(samples, `memory/${name}-${file}.bcc`))),
    },
    table: readTables(join(samples, `tables/tn${number}.csv`), new RunFiles())[0],
  };
}
