import type { Recipe } from '../core/engine/engine.js';
import { ambientUnit, withUnit } from '../core/engine/units.js';
import type { Warn } from '../core/findings.js';
import type { Written } from '../core/formats/convert.js';
import { trimsText } from '../core/models/trims.js';
import { tableTitle } from '../core/tables/table.js';
import { count, sensorTitle } from '../core/text.js';
import { caveatText, facts, sections } from './tables.js';

export function filesText(files: string[]): string {
  return files.length > 6
    ? `${files.slice(0, 4).join(', ')} … ${files[files.length - 1]} (${files.length} files)`
    : files.join(', ');
}

export function warnOfGaps({ pixelsWithoutValue, droppedFrames }: Written, warn: Warn): void {
  if (droppedFrames > 0) warn('dropped-frames', `${count(droppedFrames, 'bad frame')} had to be dropped.`);
  if (pixelsWithoutValue === 0) return;
  warn(
    'no-value',
    `No value for ${count(pixelsWithoutValue, 'pixel')}: outside the table, saturated, or dead with nothing to stand in.`,
  );
}

export function summaryJson({ info, stage, unit }: Recipe, written: Written): object {
  const { model, deviceId, width, height, table, trims, emissivity, possibleFrameRate, caveats } = info;
  return {
    model: model?.name ?? null,
    deviceId: deviceId ?? null,
    width,
    height,
    stage,
    unit,
    tableNumber: table?.number ?? null,
    trims,
    emissivity,
    ...caveats,
    ...written,
    possibleFrameRate: possibleFrameRate ?? null,
  };
}

export function summaryText({ info, stage, unit }: Recipe, written: Written): string {
  const { frames, droppedFrames, frameRate, min, mean, max, ambient, pixelsWithoutValue, files } = written;
  const show = (value: number | null): string => withUnit(value ?? NaN, unit);
  const possible = info.live ? ` of ${info.possibleFrameRate} possible` : '';
  return sections(
    caveatText(info.caveats),
    facts([
      ['Sensor', (info.model ?? info.deviceId) !== undefined && sensorTitle(info.model?.name, info.deviceId)],
      ['Trims', info.live && info.trims && trimsText(info.trims)],
      ['Table', info.table && tableTitle(info.table)],
      ['Emissivity', info.emissivity],
      ['Frames', `${frames} (${droppedFrames} dropped)`],
      ['Frame rate', (frameRate !== null || info.live) && `${frameRate ?? '–'} frames/s${possible}`],
      [
        stage === 'temperature' ? 'Scene' : `Pixels, ${stage}`,
        `min ${show(min)}, mean ${show(mean)}, max ${show(max)}`,
      ],
      ['Ambient', ambient !== null && withUnit(ambient, ambientUnit(unit))],
      ['No value', count(pixelsWithoutValue, 'pixel')],
      ['Written', filesText(files)],
    ]),
  );
}
