// An MCAP for the viewers Foxglove and Lichtblick. It holds finished values, and htpa does not read it back.
import { RawImage } from '@foxglove/schemas/jsonschema.js';
import { McapWriter } from '@mcap/core';
import { bytesOf } from '../../core/bytes.js';
import { fillWords, type Frame } from '../../core/engine/frame.js';
import { guessedPaceText, Playback } from '../../core/engine/playback.js';
import { readRegion } from '../../core/engine/regions.js';
import { ambientUnit, decimalsOf, type Unit } from '../../core/engine/units.js';
import { centreOf } from '../../core/models/geometry.js';
import { caveatSentences } from '../../core/provenance.js';
import type { Range } from '../../core/statistics.js';
import type { Task } from '../../core/task.js';
import { round } from '../../core/text.js';
import { levelOf, noValueColour, paletteColours, usableRange, type Colour } from '../render/palettes.js';
import { SpooledSink } from './frame-spool.js';
import { DK_TOPIC, viewerRange } from './sink.js';
import { describeFrames } from './text-sinks.js';

const NUMBERS = ['min', 'mean', 'max', 'centre', 'ambient'] as const;

/** The viewers want one type for each field, so a number without a value is left out. */
const READINGS = {
  title: 'htpa.Readings',
  type: 'object',
  properties: {
    frame: { type: 'integer' },
    unit: { type: 'string' },
    ...Object.fromEntries(NUMBERS.map((name) => [name, { type: 'number' }])),
    max_x: { type: 'integer' },
    max_y: { type: 'integer' },
    pixels_without_value: { type: 'integer' },
    caveats: { type: 'string' },
  },
};

function readingsOf(frame: Frame & { place: number }, caveats: string): object {
  const { width, height, pixels, unit, ambient } = frame;
  const { maxX, maxY, pixelsWithoutValue, ...spread } = readRegion(frame, { x: 0, y: 0, width, height });
  const values = { ...spread, ambient, centre: pixels[centreOf(frame).y * width + centreOf(frame).x] };
  const readings: Record<string, unknown> = { frame: frame.place, unit };
  for (const name of NUMBERS) {
    const value = values[name] ?? NaN;
    if (!Number.isNaN(value)) readings[name] = round(value, decimalsOf(name === 'ambient' ? ambientUnit(unit) : unit));
  }
  const place = { max_x: maxX ?? undefined, max_y: maxY ?? undefined };
  return { ...readings, ...place, pixels_without_value: pixelsWithoutValue, caveats };
}

function falseColour({ pixels }: Frame, colours: Colour[], noValue: Colour, range: Range): Buffer {
  const rgb = Buffer.alloc(3 * pixels.length);
  pixels.forEach((value, i) =>
    rgb.writeUIntBE(Number.isNaN(value) ? noValue : colours[levelOf(value, range)], 3 * i, 3),
  );
  return rgb;
}

/** Lichtblick takes floats as 0 to 1 whatever the panel's range, but it honours the range for mono16. */
function wholeDk(frame: Frame): Uint8Array {
  const words = new Uint16Array(frame.pixels.length);
  fillWords(frame, words);
  return bytesOf(words);
}

function rawImage({ width, height }: Frame, time: bigint, encoding: string, data: Uint8Array): object {
  const timestamp = { sec: Number(time / 1_000_000_000n), nsec: Number(time % 1_000_000_000n) };
  const step = data.length / height;
  return { timestamp, frame_id: 'htpa', width, height, encoding, step, data: Buffer.from(data).toString('base64') };
}

export class FoxgloveSink extends SpooledSink {
  protected async draw(task: Task): Promise<void> {
    const { recipe, options, path, warn } = this.context;
    const { palette = 'inferno' } = options;
    const [range, colours, playback] = [usableRange(this.spool.range), paletteColours(palette), new Playback()];
    const caveats = caveatSentences(this.context.provenance).join('; ');
    const writer = await this.startFile({ palette, scaleMin: range.min, scaleMax: range.max });
    const channels = await addChannels(writer, recipe.unit, viewerRange(this.spool.range, recipe.unit));
    let start: number | undefined;
    for await (const frame of this.spool.frames(task)) {
      start ??= Math.max(0, (recipe.info.startedAt ?? 0) / 1000 + (frame.time ?? 0));
      const time = 1000n * BigInt(Math.round(1e6 * (start + playback.timeOf(frame.time))));
      const messages = [
        rawImage(frame, time, 'rgb8', falseColour(frame, colours, noValueColour(palette), range)),
        rawImage(frame, time, '32FC1', bytesOf(Float32Array.from(frame.pixels))),
        readingsOf(frame, caveats),
        frame.unit !== 'digits' && rawImage(frame, time, 'mono16', wholeDk(frame)),
      ];
      for (const [i, channelId] of channels.entries()) {
        const data = Buffer.from(JSON.stringify(messages[i]));
        await writer.addMessage({ channelId, sequence: frame.index, logTime: time, publishTime: time, data });
      }
    }
    await writer.end();
    if (playback.isGuessed) warn('no-times', guessedPaceText(path));
  }

  private async startFile(scale: object): Promise<McapWriter> {
    const { file } = this;
    const writable = {
      position: () => BigInt(file.size),
      write: (bytes: Uint8Array) => Promise.resolve(file.write(bytes)),
    };
    const writer = new McapWriter({ writable });
    await writer.start({ profile: '', library: 'htpa' });
    const metadata = new Map<string, string>();
    for (const [key, value] of Object.entries<unknown>({ ...describeFrames(this.context), ...scale }))
      if (value !== undefined && value !== null)
        metadata.set(key, typeof value === 'string' ? value : JSON.stringify(value));
    await writer.addMetadata({ name: 'htpa', metadata });
    return writer;
  }
}

/** The picture, the values, the readings and the values in dK. Digits have no dK, and get no such channel. */
async function addChannels(writer: McapWriter, unit: Unit, range?: Range): Promise<number[]> {
  const addSchema = (schema: { title: string }): Promise<number> =>
    writer.registerSchema({ name: schema.title, encoding: 'jsonschema', data: Buffer.from(JSON.stringify(schema)) });
  const addChannel = (topic: string, schemaId: number, facts: Record<string, string> = {}): Promise<number> =>
    writer.registerChannel({ topic, schemaId, messageEncoding: 'json', metadata: new Map(Object.entries(facts)) });
  const ends = range && { valueMin: String(range.min), valueMax: String(range.max) };
  const [image, readings] = [await addSchema(RawImage), await addSchema(READINGS)];
  return [
    await addChannel('/htpa/image', image),
    await addChannel('/htpa/values', image),
    await addChannel('/htpa/readings', readings),
    ...(unit === 'digits' ? [] : [await addChannel(DK_TOPIC, image, { unit: 'dK', noValue: '0', ...ends })]),
  ];
}
