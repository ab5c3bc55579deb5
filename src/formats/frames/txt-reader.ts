import { isSaturated } from '../../core/engine/formulas.js';
import type { SourceFrame } from '../../core/engine/source.js';
import { htpaError, type HtpaError } from '../../core/errors.js';
import { ARRAY_MODELS } from '../../core/models/catalog.js';
import { pixelCount } from '../../core/models/geometry.js';
import type { ArrayModel } from '../../core/models/model.js';
import { count, quote } from '../../core/text.js';
import { parseNumber } from '../io/delimited.js';
import type { Lookahead } from '../io/lookahead.js';
import { lineError, type Line } from '../io/text.js';
import {
  frameLengths,
  headerNumber,
  headerStage,
  infoOf,
  recordedModel,
  splitWords,
  WIDEST_LIKELY_GRID,
} from './arraysoft.js';
import { noFramesError, valueInfo, type Contents, type ReadOptions } from './read-options.js';
import { endsAtDamage, findMisfit, isAmbient, outOfStepError } from './trailing-words.js';
import { preambleOf, withoutIndex, type Splitter, type WordLine } from './txt-lines.js';

/** Reaches back to the ambient of any small array. */
const LAST_WORDS = 8;
const PADDED_LENGTH = 5;

/** Some writers keep only the pixels of each frame. */
function modelWith(words: number, hinted?: ArrayModel): ArrayModel | undefined {
  const models = hinted ? [hinted] : ARRAY_MODELS;
  return (
    models.find((model) => frameLengths(model)[0] === words) ??
    models.find((model) => frameLengths(model).includes(words)) ??
    models.find((model) => pixelCount(model) === words)
  );
}

function splitterFor(firstLine: Line, split: Splitter): Splitter {
  const { tokens } = split(firstLine);
  return /^[01]$/.test(tokens[0]) && modelWith(tokens.length - 1) ? withoutIndex(split) : split;
}

function endsLikeFrame({ tokens }: WordLine): boolean {
  const last = tokens.slice(-LAST_WORDS).map(Number);
  return last.some(isAmbient) && !isAmbient(last[LAST_WORDS - 1]);
}

export function isArraySoftText(lines: Lookahead<Line>): boolean {
  const { length, headings, split } = preambleOf(lines);
  if (headings.some((text) => headerNumber(text, 'ARRAYTYPE') !== undefined)) return true;
  const firstLine = lines.peek(length);
  if (!firstLine) return false;
  const first = splitterFor(firstLine, split)(firstLine);
  const words = first.tokens.length;
  const model = modelWith(words);
  if (!model) return false;
  // Pixels with neither ArraySoft's first line nor its times are a bare grid.
  return (
    first.time !== undefined || (words > pixelCount(model) && (words > WIDEST_LIKELY_GRID || endsLikeFrame(first)))
  );
}

function modelOfLine(name: string, line: Line, words: number, hinted: ArrayModel | undefined): ArrayModel {
  const model = modelWith(words, hinted);
  if (model) return model;
  const other = modelWith(words);
  throw htpaError(
    'unknown-layout',
    `${name}, line ${line.number}: ${words} values are not a frame of ${hinted ? `a ${hinted.name}` : 'any known model'}${other ? `, but of the ${other.name}` : ''}.`,
    'The line may be cut short, or the recording may be of another model than its first line or --model says.',
  );
}

export function readTxt(name: string, lines: Lookahead<Line>, options: ReadOptions): Contents {
  const { length, headings, split } = preambleOf(lines);
  for (let taken = 0; taken < length; taken++) lines.take();
  const header = headings.find((text) => headerNumber(text, 'ARRAYTYPE') !== undefined) ?? headings.join(' ');
  const hinted = recordedModel(name, header, options);
  const firstLine = lines.peek();
  if (!firstLine) throw noFramesError(name);
  const splitLine = splitterFor(firstLine, split);
  const first = splitLine(firstLine);
  const model = modelOfLine(name, firstLine, first.tokens.length, hinted);
  const words = new Uint16Array(first.tokens.length);
  const hasSensorWords = words.length > pixelCount(model);
  const isPadded =
    first.tokens.filter((token) => token.length === PADDED_LENGTH && token.startsWith('0')).length >
    first.tokens.length / 2;
  const readWords = (line: Line, { tokens }: WordLine): void => {
    const error = (problem: string): Error => lineError(name, line.number, problem, 'Mend or remove that line.');
    if (tokens.length !== words.length) throw error(`${tokens.length} values where a frame has ${words.length}`);
    for (let i = 0; i < tokens.length; i++) {
      const value = Number(tokens[i]);
      if (!(Number.isInteger(value) && value >= -0x8000 && value <= 0xffff))
        throw error(`${quote(tokens[i])} is not a 16-bit value`);
      if (isPadded && tokens[i].length !== PADDED_LENGTH && value >= 0)
        throw error(`${quote(tokens[i])} lost or gained a character: the other values have five`);
      // A signed writer's negative values wrap round to the same bits.
      words[i] = value;
    }
  };
  const damageIn = (line: Line, index: number): HtpaError | undefined => {
    const misfit = hasSensorWords ? findMisfit(model, words) : undefined;
    return misfit && outOfStepError(name, index, `line ${line.number}, value ${misfit.index + 1}`, misfit);
  };
  readWords(firstLine, first);
  const firstDamage = damageIn(firstLine, 0);
  if (firstDamage) throw firstDamage;
  const namedUnit = hasSensorWords || headerStage(header) ? undefined : options.unit;
  const info = namedUnit
    ? { ...valueInfo(name, model, namedUnit), model }
    : infoOf(name, header, model, words, options.warn);
  const frame = ({ tokens, time: timeText = '' }: WordLine): SourceFrame => {
    const time = parseNumber(timeText.trim()) ?? null;
    if (hasSensorWords) return splitWords(model, words, time);
    // Degrees may be 0 or below, which a sensor's words cannot.
    const values = ['dK', 'digits'].includes(info.unit ?? '')
      ? Float64Array.from(words, (word) => (isSaturated(word) ? NaN : word))
      : Float64Array.from(tokens, Number);
    return { values, time, ambient: null, droppedBefore: 0 };
  };
  const lostItsEnd = ({ tokens, time }: WordLine): boolean =>
    first.time === undefined
      ? !hasSensorWords && tokens[words.length - 1].length < first.tokens[words.length - 1].length
      : time === undefined;
  function* frames(): Generator<SourceFrame> {
    let whole = 0;
    for (const line of lines) {
      const parts = splitLine(line);
      if (parts.tokens.length === 0 && parts.time === undefined) continue;
      if (lines.peek() === undefined && (parts.tokens.length < words.length || (!line.ended && lostItsEnd(parts)))) {
        options.warn(
          'cut-recording',
          `${name} ends in the middle of a frame, in line ${line.number}. It has ${count(whole, 'whole frame')}.`,
        );
        return;
      }
      readWords(line, parts);
      if (endsAtDamage(damageIn(line, whole), options)) return;
      yield frame(parts);
      whole++;
    }
  }
  return { info, frames };
}
