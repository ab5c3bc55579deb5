import type { Recording, SensorFrame } from '../../engine/source.js';
import { fileError } from '../../errors.js';
import type { ByteReader } from '../../io/byte-reader.js';
import { parseNumber } from '../../io/delimited.js';
import type { Lookahead } from '../../io/lookahead.js';
import { lineError, type Line } from '../../io/text.js';
import { ARRAY_MODELS, modelOfArrayType } from '../../models/catalog.js';
import { asArray, type ArrayModel } from '../../models/model.js';
import { count, quote } from '../../text.js';
import { frameWords, headerNumber, layoutsOf, recordingInfo, splitWords, type WordLayout } from './arraysoft.js';
import { noFramesError, type ReadOptions } from './read-options.js';

/** A frame's line is thousands of characters long; anything much shorter before it is a heading. */
const LONGEST_HEADING = 1000;
const MOST_HEADINGS = 10;

function splitLine({ text }: Line): { tokens: string[]; time: string | undefined } {
  const [words, time] = text.split(/t\s?:/i) as [string, string?];
  return { tokens: words.split(/[\s;,]+/).filter(Boolean), time };
}

function headingsOf(lines: Lookahead<Line>): Line[] {
  const headings: Line[] = [];
  for (let line = lines.peek(); line && line.text.length < LONGEST_HEADING; line = lines.peek(headings.length)) {
    if (headings.push(line) === MOST_HEADINGS) break;
  }
  return headings;
}

function layoutWith(words: number, hinted: ArrayModel | undefined): WordLayout | undefined {
  const own = ARRAY_MODELS.map((model) => layoutsOf(model)[0]);
  const layouts = hinted ? layoutsOf(hinted) : [...own, ...ARRAY_MODELS.flatMap(layoutsOf)];
  return layouts.find((layout) => frameWords(layout) === words);
}

export function isArraySoftText(lines: Lookahead<Line>): boolean {
  const headings = headingsOf(lines);
  if (headings.some(({ text }) => headerNumber(text, 'ARRAYTYPE') !== undefined)) return true;
  const first = lines.peek(headings.length);
  return first !== undefined && layoutWith(splitLine(first).tokens.length, undefined) !== undefined;
}

export function readTxt(reader: ByteReader, lines: Lookahead<Line>, options: ReadOptions): Recording {
  const { name } = reader;
  const headings = headingsOf(lines).map(() => lines.take()?.text.trim() ?? '');
  const header = headings.find((text) => headerNumber(text, 'ARRAYTYPE') !== undefined) ?? headings.join(' ');
  const firstLine = lines.peek();
  if (!firstLine) throw noFramesError(name);
  const first = splitLine(firstLine);
  const hinted = asArray(options.model) ?? modelOfArrayType(headerNumber(header, 'ARRAYTYPE') ?? NaN);
  const layout = layoutWith(first.tokens.length, hinted);
  if (!layout) {
    throw fileError(
      'unknown-layout',
      `${name}, line ${firstLine.number}: ${first.tokens.length} values are not a frame of ${hinted ? `a ${hinted.name}` : 'any known model'}.`,
      'The line may be cut short, or the recording may be of another model than its first line or --model says.',
    );
  }
  const words = new Uint16Array(frameWords(layout));
  const cure = 'Mend or remove that line.';
  const frame = (line: Line, { tokens, time }: ReturnType<typeof splitLine>): SensorFrame => {
    if (tokens.length !== words.length)
      throw lineError(name, line.number, `${tokens.length} values where a frame has ${words.length}`, cure);
    for (let i = 0; i < tokens.length; i++) {
      const value = Number(tokens[i]);
      if (!(Number.isInteger(value) && value >= -0x8000 && value <= 0xffff)) {
        throw lineError(name, line.number, `${quote(tokens[i])} is not a 16-bit value`, cure);
      }
      // A signed writer's negative values wrap round to the same bits.
      words[i] = value;
    }
    return splitWords(layout.model, words, parseNumber(time?.trim() ?? '') ?? null);
  };
  const info = recordingInfo(name, header, layout.model, frame(firstLine, first), options.warn);
  function* frames(): Generator<SensorFrame> {
    let whole = 0;
    for (const line of lines) {
      const parts = splitLine(line);
      const lostItsTime = !line.ended && first.time !== undefined && parts.time === undefined;
      if (lines.peek() === undefined && (parts.tokens.length < words.length || lostItsTime)) {
        options.warn(
          'cut-recording',
          `${name} ends in the middle of a frame, in line ${line.number}. It has ${count(whole, 'whole frame')}.`,
        );
        return;
      }
      yield frame(line, parts);
      whole++;
    }
  }
  return { info, frames, close: () => reader.close() };
}
