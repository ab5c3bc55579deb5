// Frames that were saved with one value a line, perhaps beside an index or a time.
import type { ValueFrame } from '../../core/engine/source.js';
import { htpaError } from '../../core/errors.js';
import { sizeText } from '../../core/models/catalog.js';
import { pixelCount } from '../../core/models/geometry.js';
import type { Size } from '../../core/models/model.js';
import { quote } from '../../core/text.js';
import { isMissing, MOST_TITLE_LINES, parseNumber } from '../io/delimited.js';
import type { Lookahead } from '../io/lookahead.js';
import { lineError, type Line } from '../io/text.js';
import { MODEL_SIZES } from './grid-shape.js';
import { valueInfo, type Contents, type ReadOptions } from './read-options.js';

/** Fewer than any frame has, and more than an image's values would keep rising for. */
const TELLING_LINES = 48;
/** Between neighbouring pixels, in any unit of temperature that reaches 0. */
const LARGEST_LIKELY_STEP = 10;
const LABELLED = /^"?(\d+(?:\.\d+)?)"?[\s,;]+(.*)$/;

/** Undefined for a line that holds no value. */
type ValueOf = (line: Line) => number | undefined;

function alone({ text }: Pick<Line, 'text'>): number | undefined {
  const cell = text.replace(/^[\s;"]+|[\s,;"]+$/g, '');
  return /\s/.test(cell) || /,.*[,.]/.test(cell) ? undefined : cell && isMissing(cell) ? NaN : parseNumber(cell);
}

function besideLabel({ text }: Line): number | undefined {
  const cell = LABELLED.exec(text.trim())?.[2];
  return cell === '' ? NaN : alone({ text: cell ?? '' });
}

/** How to read the lines, if they are a column. Only a rising count tells "7,2951" from a decimal comma. */
export function columnOf(lines: Lookahead<Line>): ValueOf | undefined {
  const start = lines.head(TELLING_LINES).findIndex((line) => (alone(line) ?? besideLabel(line)) !== undefined);
  const sample = start < 0 ? [] : lines.head(start + 1 + TELLING_LINES).slice(start + 1);
  if (sample.length < TELLING_LINES) return undefined;
  const labels = sample.map(({ text }) => Number(LABELLED.exec(text.trim())?.[1]));
  const valueOf = labels.slice(1).every((label, i) => label > labels[i]) ? besideLabel : alone;
  return sample.filter((line) => valueOf(line) !== undefined).length > 0.75 * TELLING_LINES ? valueOf : undefined;
}

/** Decimals are usually one or two, and whole values have more digits. */
function warnOfCommas(name: string, lines: Lookahead<Line>, valueOf: ValueOf, { warn }: ReadOptions): void {
  const form = valueOf === alone ? /^\d+,\d{3,}$/ : /^\d+,\d{1,2}$/;
  const line = lines.head(TELLING_LINES).find(({ text }) => form.test(text.trim()));
  if (line)
    warn(
      'assumed-shape',
      `${name}, line ${line.number}: ${quote(line.text)} is taken for the value ${valueOf(line)}. If it is not, part columns with semicolons.`,
    );
}

/** Several frames could be cut in many ways, so only a single one tells its size. */
function sizeByCount(name: string, lines: Lookahead<Line>, valueOf: ValueOf, { warn }: ReadOptions): Size {
  const head = lines.head(Math.max(...MODEL_SIZES.map(pixelCount)) + MOST_TITLE_LINES);
  const values = head.filter((line) => valueOf(line) !== undefined).length;
  const size = MODEL_SIZES.find((each) => pixelCount(each) === values);
  if (size) {
    warn(
      'assumed-shape',
      `${name} has one value a line. It is taken as one ${sizeText(size)} frame; --model overrides that.`,
    );
    return size;
  }
  throw htpaError(
    'no-frames',
    `${name} has one value a line, which does not tell the size of its frames.`,
    'Name the sensor with --model. A memory dump goes after --calibration.',
  );
}

export function readColumn(name: string, lines: Lookahead<Line>, valueOf: ValueOf, options: ReadOptions): Contents {
  // pandas names a column "0". Were it a pixel after all, the last frame would be reported as short.
  if (lines.peek()?.text === '0' && Math.abs(alone(lines.head(2)[1]) ?? 0) > LARGEST_LIKELY_STEP) lines.take();
  warnOfCommas(name, lines, valueOf, options);
  const size = options.size ?? options.model ?? sizeByCount(name, lines, valueOf, options);
  const values = new Float64Array(pixelCount(size));
  function* frames(): Generator<ValueFrame> {
    let [filled, last] = [0, 0];
    const partial = (): string => `after ${filled} of the ${values.length} values of a ${sizeText(size)} frame`;
    const cure = 'Check --model, and that every pixel has one line.';
    for (const line of lines) {
      const value = valueOf(line);
      last = line.number;
      if (value !== undefined) values[filled++] = value;
      else if (filled > 0) throw lineError(name, last, `${quote(line.text.trim())} comes ${partial()}`, cure);
      if (filled < values.length) continue;
      yield { values, time: null, ambient: null, droppedBefore: 0 };
      filled = 0;
    }
    if (filled > 0) throw lineError(name, last, `the file ends ${partial()}`, cure);
  }
  return { info: valueInfo(name, size, options.unit), frames };
}
