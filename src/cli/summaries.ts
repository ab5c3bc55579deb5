// Results that several commands show.
import { ambientUnit, inDisplayUnit, withUnit } from '../core/engine/units.js';
import { trimsText } from '../core/models/trims.js';
import { conditionFacts } from '../core/provenance.js';
import type { Range } from '../core/statistics.js';
import { count, filesText } from '../core/text.js';
import { DK_TOPIC } from '../formats/sinks/sink.js';
import type { TableSummary } from '../operations/tables/check.js';
import type { Summary } from '../session/outputs.js';
import { boxed, sensorFacts } from './layout.js';

export function viewerText({ viewerRangeDk: range }: Summary): string | undefined {
  return range && `Show ${DK_TOPIC} with its value range set from ${range.min} to ${range.max}`;
}

export function summaryText(summary: Summary, live: boolean): string {
  const { stage, unit, trims, frames, droppedFrames, frameRate, min, mean, max, ambient } = summary;
  const show = (value: number | null): string => withUnit(value ?? NaN, unit);
  const possible = live && summary.possibleFrameRate !== null ? ` of ${summary.possibleFrameRate} possible` : '';
  return sensorFacts(summary, [
    ['Trims', live && trims && trimsText(trims)],
    ['Table', summary.tableTitle],
    ...conditionFacts(summary),
    ['Frames', `${frames} (${droppedFrames} dropped)`],
    ['Frame rate', (frameRate !== null || live) && `${frameRate ?? '–'} frames/s${possible}`],
    [stage === 'temperature' ? 'Scene' : `Pixels, ${stage}`, `min ${show(min)}, mean ${show(mean)}, max ${show(max)}`],
    ['Ambient', ambient !== null && withUnit(ambient, ambientUnit(unit))],
    ['No value', count(summary.pixelsWithoutValue, 'pixel')],
    ['Written', filesText(summary.files)],
    ['Viewer', viewerText(summary)],
  ]);
}

export function tablesText(tables: TableSummary[]): string {
  const span = ({ min, max }: Range): string => `${inDisplayUnit(min)} to ${inDisplayUnit(max)}`;
  const cells = tables.map(({ number, name, chosen, rows, columns, digits, ambientDk, objectDk, pcScale }) => [
    [number ?? 'unnumbered', name ?? [], chosen ? '(chosen)' : []].flat().join(' '),
    `${rows} × ${columns}`,
    digits.min > digits.max ? 'none' : `${digits.min} to ${digits.max}`,
    span(ambientDk),
    span(objectDk),
    pcScale.toExponential().replace('+', ''),
  ]);
  return boxed(['Table', 'Rows × columns', 'Digits', 'Ambient', 'Object', 'Scale'], cells);
}
