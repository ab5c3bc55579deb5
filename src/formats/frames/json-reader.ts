import { STAGES, type SourceInfo, type ValueFrame } from '../../core/engine/source.js';
import { ambientUnit, convertUnit, parseUnit } from '../../core/engine/units.js';
import { htpaError, messageOf, rethrowing, type HtpaError } from '../../core/errors.js';
import { MODELS, sameSize } from '../../core/models/catalog.js';
import { provenanceOf } from '../../core/provenance.js';
import { newerVersionError } from '../io/file-errors.js';
import { isRecord } from '../io/json-file.js';
import { Lookahead } from '../io/lookahead.js';
import { overSizeError, SIZE_LIMITS } from '../io/size-limits.js';
import type { Line } from '../io/text.js';
import { noFramesError, valueInfo, type Contents, type ReadOptions } from './read-options.js';

export const JSON_FORMAT = { format: 'htpa-frames', version: 1 };

type Fields = Record<string, unknown>;

function jsonError(place: string, problem: string): HtpaError {
  return htpaError('bad-json', `${place}: ${problem}.`, 'Mend the file there, or write it again.');
}

function parseObject(place: string, text: string): Fields {
  const explain = (cause: unknown): HtpaError => jsonError(place, `not valid JSON (${messageOf(cause).slice(0, 100)})`);
  // Python writes NaN where we write null.
  const value = rethrowing(explain, (): unknown => JSON.parse(text.replace(/\bNaN\b/g, 'null')));
  if (!isRecord(value)) throw jsonError(place, 'not a JSON object');
  return value;
}

function* objectALine(name: string, lines: Lookahead<Line>, closing?: RegExp): Generator<Fields> {
  for (const { number, text } of lines) {
    if (closing?.test(text.trim())) return;
    yield parseObject(`${name}, line ${number}`, text.trim().replace(/^,|,$/g, ''));
  }
  if (closing) throw jsonError(name, 'the file is cut off before its closing "]}"');
}

/** Our own layout has a frame a line, and streams. Any other is read whole. */
function split(name: string, lines: Lookahead<Line>): { head?: Fields; frames: Iterator<unknown> } {
  const first = lines.peek()?.text.trim() ?? '';
  if (first.startsWith('{"format"') && first.endsWith('"frames":[')) {
    lines.take();
    return { head: parseObject(`${name}, line 1`, `${first}]}`), frames: objectALine(name, lines, /^\]\s*\}$/) };
  }
  if (first.endsWith('}') && !first.includes('"frames"')) return { frames: objectALine(name, lines) };
  let text = '';
  for (const line of lines) {
    text += line.text.trim();
    if (text.length > SIZE_LIMITS['a reformatted JSON file']) throw overSizeError(name, 'a reformatted JSON file');
  }
  if (text.startsWith('[')) return { frames: (parseObject(name, `{"frames":${text}}`).frames as unknown[]).values() };
  const head = parseObject(name, text);
  return { head, frames: (Array.isArray(head.frames) ? head.frames : [head]).values() };
}

function gridOf(frame: unknown): unknown[][] | undefined {
  const pixels = isRecord(frame) ? frame.pixels : undefined;
  return Array.isArray(pixels) && pixels.length > 0 && pixels.every(Array.isArray) ? pixels : undefined;
}

function infoOf(name: string, head: Fields, grid: unknown[][], options: ReadOptions): SourceInfo {
  if (Number(head.version) > JSON_FORMAT.version)
    throw newerVersionError(name, 'a frames file', head.version, JSON_FORMAT.version);
  const unit = typeof head.unit === 'string' ? parseUnit(head.unit) : options.unit;
  const info = valueInfo(name, { width: grid[0].length, height: grid.length }, unit);
  return {
    ...info,
    model: MODELS.find((model) => model.name === head.model && sameSize(model, info)) ?? info.model,
    deviceId: typeof head.deviceId === 'number' ? head.deviceId : undefined,
    stage: (unit === 'digits' && STAGES.slice(0, 2).find((stage) => stage === head.stage)) || info.stage,
    provenance: provenanceOf(head),
  };
}

/** Reads the .json and .jsonl that htpa writes. */
export function readJson(name: string, lines: Lookahead<Line>, options: ReadOptions): Contents {
  const parts = split(name, lines);
  const items = new Lookahead(parts.frames);
  const firstGrid = gridOf(items.peek());
  if (!firstGrid?.[0].length) throw noFramesError(name);
  const head = parts.head ?? (items.peek() as Fields);
  const info = infoOf(name, head, firstGrid, options);
  const values = new Float64Array(info.width * info.height);
  function* frames(): Generator<ValueFrame> {
    let index = 0;
    for (const item of items) {
      const place = `${name}, frame ${index++}`;
      const grid = gridOf(item);
      if (grid?.length !== info.height || grid.some((row) => row.length !== info.width)) {
        throw jsonError(place, `the pixels are not ${info.height} rows of ${info.width}`);
      }
      grid.flat().forEach((value, i) => {
        if (value !== null && !Number.isFinite(value))
          throw jsonError(place, `pixel ${i} is neither a number nor null`);
        values[i] = (value as number | null) ?? NaN;
      });
      const { time, ambient, unit = head.unit } = item as Fields;
      if (unit !== head.unit) throw jsonError(place, 'the unit changes');
      yield {
        values,
        time: typeof time === 'number' ? time : null,
        ambient: typeof ambient === 'number' && info.unit ? convertUnit(ambient, ambientUnit(info.unit), 'dK') : null,
        droppedBefore: 0,
      };
    }
  }
  return { info, frames };
}
