import type { Product } from '../../core/engine/pipeline.js';
import { readRegion, type NamedRegion, type RegionReading } from '../../core/engine/regions.js';
import { decimalsOf } from '../../core/engine/units.js';
import { count, quote, round } from '../../core/text.js';
import { provenanceTexts } from '../frames/provenance-text.js';
import { exists } from '../io/folders.js';
import { csvLine } from '../render/csv.js';
import { FileSink, type SinkContext } from './sink.js';
import { timeAndAmbient } from './text-sinks.js';

/** Reads the regions of each frame, and warns once of each that has pixels without a value. */
export class RegionMeter {
  private readonly warned = new Set<string>();

  constructor(
    readonly regions: NamedRegion[],
    private readonly context: SinkContext,
  ) {}

  read({ frame, place }: Product): RegionReading[] {
    return this.regions.map((region) => {
      const reading = readRegion(frame, region);
      if (reading.pixelsWithoutValue > 0 && !this.warned.has(region.name)) {
        this.warned.add(region.name);
        this.context.warn(
          'region-without-value',
          `The region ${quote(region.name)} has ${count(reading.pixelsWithoutValue, 'pixel')} without a value in frame ${place}, and perhaps in later ones. Its figures leave them out, so its max may be too low or its min too high.`,
        );
      }
      return reading;
    });
  }
}

const COLUMNS = ['frame', 'time_s', 'region', 'unit', 'min', 'mean', 'max', 'max_x', 'max_y', 'ambient'] as const;

/** A row for each frame and region. A live log grows under its own name, and holds every row as soon as it is made. */
export class ReadingRowsSink extends FileSink {
  private readonly meter: RegionMeter;
  private readonly isNew: boolean;

  constructor(
    context: SinkContext,
    regions: NamedRegion[],
    private readonly format: 'csv' | 'jsonl',
  ) {
    const isNew = !exists(context.path);
    super(context, context.recipe.info.live);
    this.isNew = isNew;
    if (format === 'csv') this.notes = provenanceTexts(context.provenance);
    this.meter = new RegionMeter(regions, context);
  }

  write(product: Product): void {
    const { frame, place } = product;
    const { recipe, provenance } = this.context;
    const { time, ambient } = timeAndAmbient(frame);
    const rows = this.meter.read(product).map(({ maxX, maxY, pixelsWithoutValue, ...spread }, i) => {
      const [min, mean, max] = [spread.min, spread.mean, spread.max].map((value) =>
        value === null ? null : round(value, decimalsOf(frame.unit)),
      );
      const subject = { frame: place, time_s: time, region: this.meter.regions[i].name, unit: frame.unit };
      const row = { ...subject, min, mean, max, max_x: maxX, max_y: maxY, ambient };
      if (this.format === 'csv') return csvLine(COLUMNS.map((column) => row[column]));
      return `${JSON.stringify({ ...row, pixels_without_value: pixelsWithoutValue, ...provenance })}\n`;
    });
    const isFirst = this.file.size === 0;
    this.file.write((isFirst && this.format === 'csv' ? csvLine([...COLUMNS]) : '') + rows.join(''));
    // A log that is killed must still have its notes.
    if (isFirst && recipe.info.live && this.isNew) this.writeNotes(this.context.path);
  }
}
