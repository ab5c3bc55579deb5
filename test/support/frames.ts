import { readFileSync } from 'node:fs';
import { collectingWarnings } from '../../src/core/findings.js';
import { findModel } from '../../src/core/models/naming.js';
import { readRecording } from '../../src/formats/frames/open-recording.js';
import { ByteReader } from '../../src/formats/io/byte-reader.js';
import { writeFrames } from '../../src/session/outputs.js';
import { startRun } from '../../src/session/run.js';

/** Everything in a file's content. `error` is what stopped the reading, if anything. */
export function readAll(content, options = {}) {
  const { warnings, warn } = collectingWarnings();
  const result = { frames: [], warnings };
  try {
    const recording = readRecording(ByteReader.of('input', Buffer.from(content)), { warn, ...options });
    result.info = recording.info;
    for (const frame of recording.frames()) result.frames.push(structuredClone(frame));
  } catch (error) {
    result.error = error;
  }
  return result;
}

/** The bytes that the sink of `format` makes of frames, with no calculation on the way. */
export async function written(format, info, frames, options = {}) {
  const job = {
    recipe: { info, stage: info.stage, unit: info.unit },
    outputs: [{ path: `out.${format}`, format }],
    options,
  };
  await writeFrames({ info, frames: () => frames }, job, startRun({ overwrite: true }));
  return readFileSync(`out.${format}`);
}

export function sensorInfo(name) {
  const model = findModel(name);
  const provenance = { simulated: false, trimsDiffer: false, tableMismatch: false };
  return {
    name,
    model,
    width: model.width,
    height: model.height,
    stage: 'raw',
    unit: 'digits',
    hasSensorWords: true,
    averaged: true,
    provenance,
  };
}

/** The 2894 words of a 60x40d ArraySoft frame: 2400 pixels, 480 offsets, VDD, ambient, 10 PTAT, 2 ATC. */
export function arraySoftWords(seed, pixelBase = 32000) {
  return Uint16Array.from({ length: 2894 }, (_, i) =>
    i === 2881 ? 2960 : (i < 2400 ? pixelBase : 32000) + ((i * 7 + seed) % 1000),
  );
}

export function wordsOf({ pixels, offsets, vdd, ambient, ptat, atc }) {
  return [...pixels, ...offsets, ...vdd, ambient ?? 0, ...ptat, ...atc];
}
