import type { Product } from '../../core/engine/pipeline.js';
import type { NamedRegion } from '../../core/engine/regions.js';
import { UNIT_SYMBOLS } from '../../core/engine/units.js';
import { rangeOf } from '../../core/statistics.js';
import { count } from '../../core/text.js';
import { recipeHeading } from '../render/frame-picture.js';
import { Trend, trendPng, type Curve } from '../render/trend-plot.js';
import { RegionMeter } from './readings-sinks.js';
import { FileSink, type SinkContext } from './sink.js';

const AMBIENT_COLOUR = 0x8c959f;

/** The readings of all regions over time, as one picture. */
export class ReadingsPlotSink extends FileSink {
  private readonly meter: RegionMeter;
  private readonly curves: Curve[];
  private readonly ambient = new Trend();
  private readonly incomplete = new Set<string>();
  private span = rangeOf([]);
  private timed?: boolean;
  private frames = 0;

  constructor(context: SinkContext, regions: NamedRegion[]) {
    super(context);
    this.meter = new RegionMeter(regions, context);
    this.curves = regions.map(({ name }) => ({ label: name, trend: new Trend() }));
  }

  write(product: Product): void {
    const { time, ambient } = product.frame;
    this.timed ??= time !== null;
    const at = this.timed ? (time ?? this.span.max) : product.place;
    this.span = rangeOf([at], this.span);
    this.frames++;
    this.ambient.add(at, { min: ambient, mean: ambient, max: ambient });
    this.meter.read(product).forEach((reading, i) => {
      this.curves[i].trend.add(at, reading);
      if (reading.pixelsWithoutValue > 0) this.incomplete.add(this.curves[i].label);
    });
  }

  override finish(complete: boolean): string[] {
    const { recipe } = this.context;
    const { title, alerts = [] } = recipeHeading(this.context);
    if (this.incomplete.size > 0)
      alerts.push(`Pixels without a value are left out of: ${[...this.incomplete].join(', ')}`);
    const facts = [count(this.frames, 'frame'), "Each line is a region's mean, and its band runs from min to max"];
    const hasAmbient = recipe.unit !== 'digits' && this.ambient.stretches.some((stretch) => stretch.count > 0);
    const ambient = hasAmbient ? [{ label: 'sensor ambient', trend: this.ambient, colour: AMBIENT_COLOUR }] : [];
    const heading = { title, alerts, subtitle: facts.join('  ·  ') };
    this.file.write(
      trendPng([...this.curves, ...ambient], this.span, this.timed === true, UNIT_SYMBOLS[recipe.unit], heading),
    );
    return super.finish(complete);
  }
}
