import { bytesOf } from '../../core/bytes.js';
import { fillWords } from '../../core/engine/frame.js';
import type { Product } from '../../core/engine/pipeline.js';
import { withoutArithmeticMark } from '../../core/engine/source.js';
import { ambientUnit, convertUnit } from '../../core/engine/units.js';
import type { ArrayModel } from '../../core/models/model.js';
import { caveatSentences, conditionFacts } from '../../core/provenance.js';
import { mean } from '../../core/statistics.js';
import { ambientIndex, atcIndex, frameLengths, headerNumber, headerStage, splitWords } from '../frames/arraysoft.js';
import { conditionFields, withoutProvenance } from '../frames/provenance-text.js';
import { FileSink, type SinkContext } from './sink.js';

export class ArraySoftSink extends FileSink {
  private readonly stage = this.context.options.arraySoftTemperatures ? 'temperature' : this.context.recipe.info.stage;

  constructor(
    context: SinkContext,
    private readonly model: ArrayModel,
    private readonly format: 'bds' | 'txt',
  ) {
    super(context);
    const { provenance } = context;
    const kept = conditionFacts(provenance).map(([label, value]) => `the ${label.toLowerCase()} of ${value}`);
    if (kept.length === 0 || this.stage !== 'raw') return;
    context.warn(
      provenance.emissivity === undefined ? 'surroundings-not-applied' : 'emissivity-not-applied',
      `${context.path === '-' ? 'The output' : context.path} holds raw words. Its first line keeps ${kept.join(' and ')} for htpa, but other programs will not apply ${kept.length > 1 ? 'them' : 'it'}.`,
    );
  }

  write(product: Product): void {
    const words = this.wordsOf(product);
    const { index, time } = product.frame;
    if (index === 0) this.file.write(`${this.header()}\n`);
    if (this.format === 'bds') return this.file.write(bytesOf(words));
    const padded = Array.from(words, (word) => String(word).padStart(5, '0'));
    this.file.write(`${padded.join(' ')} t: ${(time ?? 0).toFixed(3)}\n`);
  }

  private wordsOf({ frame, origin, readings }: Product): Uint16Array {
    const { model } = this;
    const { info } = this.context.recipe;
    const sensor = origin && 'pixels' in origin ? origin : undefined;
    const words = new Uint16Array(sensor ? atcIndex(model) + sensor.atc.length : frameLengths(model)[0]);
    const parts = splitWords(model, words, null);
    if (sensor && this.stage === info.stage) parts.pixels.set(sensor.pixels);
    else fillWords(frame, parts.pixels);
    // The format holds averaged readings; whoever reads it will not smooth them again.
    parts.offsets.set(readings.offsets.map(Math.round));
    parts.ptat.set(readings.ptat.map(Math.round));
    parts.vdd[0] = Math.round(mean(readings.vdd));
    if (sensor) parts.atc.set(sensor.atc);
    const ambient =
      sensor && info.averaged ? sensor.ambient : convertUnit(frame.ambient ?? NaN, ambientUnit(frame.unit), 'dK');
    words[ambientIndex(model)] = Math.round(ambient ?? 0);
    return words;
  }

  private header(): string {
    const { info } = this.context.recipe;
    const { arraySoftHeader: old = '', trims } = info;
    const { provenance } = this.stage === 'raw' ? withoutArithmeticMark(info) : this.context;
    const fields = [
      `ARRAYTYPE=${this.model.arrayTypes[0]}`,
      trims?.mbit === undefined ? '' : `MBIT=${trims.mbit}`,
      trims?.['ref-cal'] === undefined ? '' : `REFCAL=${trims['ref-cal']}`,
      `T=${this.stage === 'raw' ? 'N' : 'Y'}`,
    ];
    const header =
      headerNumber(old, 'ARRAYTYPE') !== undefined && headerStage(old) === this.stage
        ? withoutProvenance(old)
        : fields.join('');
    return [header, ...conditionFields(provenance), ...caveatSentences(provenance)].join(' ');
  }
}
