import type { Recording, SensorFrame } from '../../core/engine/source.js';
import { htpaError, type HtpaError } from '../../core/errors.js';
import { ARRAY_MODELS } from '../../core/models/catalog.js';
import type { ArrayModel } from '../../core/models/model.js';
import { count, quote } from '../../core/text.js';
import type { ByteReader } from '../io/byte-reader.js';
import { parseNumber } from '../io/delimited.js';
import type { Lookahead } from '../io/lookahead.js';
import { lineError, type Line } from '../io/text.js';
import {
  frameWords,
  headerNumber,
  layoutsOf,
  recordedModel,
  recordingInfo,
  splitWords,
  WIDEST_LIKELY_GRID,
  type WordLayout,
} from './arraysoft.js';
import { noFramesError, type ReadOptions } from './read-options.js';
import { endsAtDamage, findMisfit, isAmbient, outOfStepError } from './trailing-words.js';
import { preambleOf, withoutIndex, type Splitter, type WordLine } from './txt-lines.js';

/** Reaches back to the ambient of any small array. */
const LAST_WORDS = 8;
const PADDED_LENGTH = 5;

function layoutWith(words: number, hinted: ArrayModel | undefined): WordLayout | undefined {
  const own = ARRAY_MODELS.map((model) => layoutsOf(model)[0]);
  const layouts = hinted ? layoutsOf(hinted) : [...own, ...ARRAY_MODELS.flatMap(layoutsOf)];
  return layouts.find((layout) => frameWords(layout) === words);
}

function isFrameLength(words: number): boolean {
  return layoutWith(words, undefined) !== undefined;
}

function splitterFor(firstLine: Line, split: Splitter): Splitter {
  const { tokens } = split(firstLine);
  return /^[01]$/.test(tokens[0]) && isFrameLength(tokens.length - 1) ? withoutIndex(split) : split;
}

function endsLikeFrame({ tokens, time }: WordLine): boolean {
  const last = tokens.slice(-LAST_WORDS).map(Number);
  return time !== undefined || (last.some(isAmbient) && !isAmbient(last[LAST_WORDS - 1]));
}

export function isArraySoftText(lines: Lookahead<Line>): boolean {
  const { length, headings, split } = preambleOf(lines);
  if (headings.some((text) => headerNumber(text, 'ARRAYTYPE') !== undefined)) return true;
  const firstLine = lines.peek(length);
  if (!firstLine) return false;
  const first = splitterFor(firstLine, split)(firstLine);
  return isFrameLength(first.tokens.length) && (first.tokens.length > WIDEST_LIKELY_GRID || endsLikeFrame(first));
}

function layoutOfLine(name: string, line: Line, words: number, hinted: ArrayModel | undefined): WordLayout {
  const layout = layoutWith(words, hinted);
  if (layout) return layout;
  const other = layoutWith(words, undefined)?.model;
  throw htpaError(
    'unknown-layout',
    `${name}, line ${line.number}: ${words} values are not a frame of ${hinted ? `a ${hinted.name}` : 'any known model'}${other ? `, but of the ${other.name}` : ''}.`,
    'The line may be cut short, or the recording may be of another model than its first line or --model says.',
  );
}

export function readTxt(reader: ByteReader, lines: Lookahead<Line>, options: ReadOptions): Recording {
  const { name } = reader;
  const { length, headings, split } = preambleOf(lines);
  for (let taken = 0; taken < length; taken++) lines.take();
  const header = headings.find((text) => headerNumber(text, 'ARRAYTYPE') !== undefined) ?? headings.join(' ');
  const hinted = recordedModel(name, header, options);
  const firstLine = lines.peek();
  if (!firstLine) throw noFramesError(name);
  const splitLine = splitterFor(firstLine, split);
  const first = splitLine(firstLine);
  const layout = layoutOfLine(name, firstLine, first.tokens.length, hinted);
  const words = new Uint16Array(frameWords(layout));
  const isPadded =
    first.tokens.filter((token) => token.length === PADDED_LENGTH && token.startsWith('0')).length >
    first.tokens.length / 2;
  const cure = 'Mend or remove that line.';
  const frame = (line: Line, { tokens, time }: WordLine): SensorFrame => {
    if (tokens.length !== words.length)
      throw lineError(name, line.number, `${tokens.length} values where a frame has ${words.length}`, cure);
    for (let i = 0; i < tokens.length; i++) {
      const value = Number(tokens[i]);
      if (!(Number.isInteger(value) && value >= -0x8000 && value <= 0xffff)) {
        throw lineError(name, line.number, `${quote(tokens[i])} is not a 16-bit value`, cure);
      }
      if (isPadded && tokens[i].length !== PADDED_LENGTH && value >= 0)
        throw lineError(
          name,
          line.number,
          `${quote(tokens[i])} lost or gained a character: the other values have five`,
          cure,
        );
      // A signed writer's negative values wrap round to the same bits.
      words[i] = value;
    }
    return splitWords(layout.model, words, parseNumber(time?.trim() ?? '') ?? null);
  };
  const damageIn = (line: Line, index: number): HtpaError | undefined => {
    const misfit = findMisfit(layout.model, words);
    return misfit && outOfStepError(name, index, `line ${line.number}, value ${misfit.index + 1}`, misfit);
  };
  const firstFrame = frame(firstLine, first);
  const firstDamage = damageIn(firstLine, 0);
  if (firstDamage) throw firstDamage;
  const info = recordingInfo(name, header, layout.model, firstFrame, options.warn);
  function* frames(): Generator<SensorFrame> {
    let whole = 0;
    for (const line of lines) {
      const parts = splitLine(line);
      if (parts.tokens.length === 0 && parts.time === undefined) continue;
      const lostItsTime = !line.ended && first.time !== undefined && parts.time === undefined;
      if (lines.peek() === undefined && (parts.tokens.length < words.length || lostItsTime)) {
        options.warn(
          'cut-recording',
          `${name} ends in the middle of a frame, in line ${line.number}. It has ${count(whole, 'whole frame')}.`,
        );
        return;
      }
      const next = frame(line, parts);
      if (endsAtDamage(damageIn(line, whole), options)) return;
      yield next;
      whole++;
    }
  }
  return { info, frames, close: () => reader.close() };
}
