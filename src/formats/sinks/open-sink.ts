import { isUpright, netOrientation, orientedSize } from '../../core/engine/orientation.js';
import type { NamedRegion } from '../../core/engine/regions.js';
import { htpaError, type HtpaError } from '../../core/errors.js';
import { ARRAY_MODELS, sameSize, sizeText } from '../../core/models/catalog.js';
import { asArray } from '../../core/models/model.js';
import { ArraySoftSink } from './arraysoft-sink.js';
import { NpySink } from './npy-sink.js';
import type { Format } from './output-plan.js';
import type { Sink, SinkContext } from './sink.js';
import { CsvSink, JsonLinesSink, JsonSink } from './text-sinks.js';

function cannotHold({ path }: SinkContext, what: string, cure = 'Write .csv, .json or .npy instead.'): HtpaError {
  return htpaError('format-cannot-hold', `${path} cannot hold ${what}.`, cure);
}

async function openCapture(context: SinkContext): Promise<Sink> {
  const { recipe, options } = context;
  if (!recipe.info.hasSensorWords)
    throw cannotHold(context, `the finished values of ${recipe.info.name}: a capture keeps a sensor's own words`);
  if (options.average) throw cannotHold(context, "an average: a capture keeps a sensor's own words");
  return new (await import('./capture-sink.js')).CaptureSink(context);
}

function openArraySoft(context: SinkContext, format: 'bds' | 'txt'): Sink {
  const { recipe, options } = context;
  const { info } = recipe;
  const size = orientedSize(info, info.provenance);
  const model = asArray(info.model ?? ARRAY_MODELS.find((each) => sameSize(each, size)));
  if (!model) throw cannotHold(context, `${sizeText(info)} frames: no ArraySoft layout is known for them`);
  const temperatures = options.arraySoftTemperatures || info.stage === 'temperature';
  if (recipe.stage === 'compensated' || (!temperatures && !info.hasSensorWords)) {
    throw cannotHold(context, 'these digits: ArraySoft files have whole raw frames or temperatures');
  }
  if (options.average && !temperatures)
    throw cannotHold(context, 'an average of raw frames', 'Add --stage temperature.');
  if (temperatures && !isUpright(options) && !isUpright(netOrientation(info.provenance, options)))
    throw cannotHold(context, "a turned image: ArraySoft files are in the sensor's order");
  return new ArraySoftSink(context, model, format);
}

async function openPng(context: SinkContext): Promise<Sink> {
  if (context.options.pngDepth === 16 && context.recipe.stage === 'compensated')
    throw cannotHold(context, 'signed digits in 16-bit grey');
  // Loaded late: the font and the colour maps would slow every other run down.
  const { PngSink } = await import('./png-sink.js');
  return new PngSink(context);
}

export const SINKS: Record<Format, (context: SinkContext) => Sink | Promise<Sink>> = {
  mcap: openCapture,
  csv: (context) => new CsvSink(context),
  json: (context) => new JsonSink(context),
  jsonl: (context) => new JsonLinesSink(context),
  png: openPng,
  gif: async (context) => new (await import('./gif-sink.js')).GifSink(context),
  foxglove: async (context) => new (await import('./foxglove-sink.js')).FoxgloveSink(context),
  npy: (context) => new NpySink(context),
  bds: (context) => openArraySoft(context, 'bds'),
  txt: (context) => openArraySoft(context, 'txt'),
};

export async function openReadings(format: Format, context: SinkContext, regions: NamedRegion[]): Promise<Sink> {
  if (format === 'png') return new (await import('./readings-plot-sink.js')).ReadingsPlotSink(context, regions);
  const { ReadingRowsSink } = await import('./readings-sinks.js');
  return new ReadingRowsSink(context, regions, format === 'csv' ? format : 'jsonl');
}
