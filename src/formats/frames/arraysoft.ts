// The layout of Heimann's ArraySoft recordings, which .TXT and .BDS share.
import { EXIT } from '../../core/codes.js';
import type { SensorFrame, SourceInfo } from '../../core/engine/source.js';
import { htpaError } from '../../core/errors.js';
import type { Warn } from '../../core/findings.js';
import { sameSize } from '../../core/models/catalog.js';
import { atcWordCount, halvesOf, offsetSize, pixelCount } from '../../core/models/geometry.js';
import { asArray, type ArrayModel } from '../../core/models/model.js';
import { modelToRead, unsupportedError, unsupportedOfType } from '../../core/models/unsupported.js';
import { median, within } from '../../core/statistics.js';
import { parseProvenance } from './provenance-text.js';
import { valueInfo, type ReadOptions } from './read-options.js';

/** A row of a bare grid may have as many values as a small array's frame, but not as a large one's. */
export const WIDEST_LIKELY_GRID = 1000;

/** The model's own length in words first. The array type is only a hint of the revision, so ATC may be there or not. */
export function frameLengths(model: ArrayModel): number[] {
  return (atcWordCount(model) > 0 ? [2, 0] : [0, 2]).map((atcWords) => atcIndex(model) + atcWords);
}

export function ambientIndex(model: ArrayModel): number {
  return pixelCount(model) + pixelCount(offsetSize(model)) + 1;
}

/** The PTAT words lie between the ambient and here. */
export function atcIndex(model: ArrayModel): number {
  return ambientIndex(model) + 1 + halvesOf(model) * model.blocksPerHalf;
}

/** The frame's arrays are views of `words`. */
export function splitWords(model: ArrayModel, words: Uint16Array, time: number | null): SensorFrame {
  const ambient = ambientIndex(model);
  const atc = atcIndex(model);
  return {
    time,
    ambient: words[ambient] || null,
    droppedBefore: 0,
    pixels: words.subarray(0, pixelCount(model)),
    offsets: words.subarray(pixelCount(model), ambient - 1),
    vdd: words.subarray(ambient - 1, ambient),
    ptat: words.subarray(ambient + 1, atc),
    atc: words.subarray(atc),
  };
}

export function headerNumber(header: string, key: 'ARRAYTYPE' | 'MBIT' | 'REFCAL'): number | undefined {
  const digits = new RegExp(`${key} ?= ?(\\d+)`, 'i').exec(header)?.[1];
  return digits === undefined ? undefined : Number(digits);
}

export function headerStage(header: string): 'raw' | 'temperature' | undefined {
  const flag = /(?<![a-z])T ?= ?([YN])/i.exec(header)?.[1].toUpperCase();
  return flag === undefined ? undefined : flag === 'Y' ? 'temperature' : 'raw';
}

/** Raw digits lie near mid-scale, ten times above any everyday temperature in dK. */
const RAW_DIGITS = [15_000, 55_000] as const;

function recordedStage(name: string, header: string, typical: number, warn: Warn): 'raw' | 'temperature' {
  const named = headerStage(header);
  if (named === 'temperature' && typical > RAW_DIGITS[0]) {
    const message = `The first line of ${name} says T=Y, but its values (about ${typical}) are raw digits.`;
    throw htpaError('unknown-stage', message, 'If they are, put T=N into the first line.');
  }
  if (named) return named;
  const unnamed = `The first line of ${name} has neither T=N nor T=Y`;
  if (!within(typical, [2000, 6000]) && !within(typical, RAW_DIGITS)) {
    const message = `${unnamed}, and its values (about ${typical}) do not tell.`;
    throw htpaError('unknown-stage', message, 'Put T=N (raw digits) or T=Y (dK) into the first line.');
  }
  const stage = typical > 6000 ? 'raw' : 'temperature';
  warn('assumed-stage', `${unnamed}. By their size its values are ${stage === 'raw' ? 'raw digits' : 'dK'}.`);
  return stage;
}

/** `first` holds the words of the first frame. */
export function infoOf(name: string, header: string, model: ArrayModel, first: Uint16Array, warn: Warn): SourceInfo {
  const stage = recordedStage(name, header, median(first.subarray(0, pixelCount(model))), warn);
  return {
    ...valueInfo(name, model, stage === 'raw' ? 'digits' : 'dK'),
    model,
    hasSensorWords: first.length > pixelCount(model),
    trims: { mbit: headerNumber(header, 'MBIT'), 'ref-cal': headerNumber(header, 'REFCAL') },
    provenance: parseProvenance(`The first line of ${name}`, header),
    arraySoftHeader: header,
  };
}

/** The model of a recording, by its first line and `--model`. Undefined if neither names one that is known. */
export function recordedModel(name: string, header: string, options: ReadOptions): ArrayModel | undefined {
  const named = options.model;
  const arrayType = headerNumber(header, 'ARRAYTYPE');
  if (arrayType === undefined) return asArray(named);
  const { model, doubt } = modelToRead(arrayType);
  const unsupported = unsupportedOfType(arrayType);
  // The type is only a hint of the revision, so another revision of the same array is no contradiction.
  if (named && !(model && sameSize(model, named))) {
    const meaning = model?.name ?? (unsupported ? `${unsupported.name}, not supported` : 'no known model');
    throw htpaError(
      'wrong-model',
      `${name} has ARRAYTYPE=${arrayType} (${meaning}), which contradicts --model ${named.name}.`,
      model ? `Leave --model out, or name ${model.name}.` : 'If the first line is wrong, correct its ARRAYTYPE.',
      EXIT.file,
    );
  }
  if (unsupported) throw unsupportedError(name, 'recording', unsupported);
  if (doubt) options.warn('assumed-model', doubt);
  return asArray(named) ?? model;
}
