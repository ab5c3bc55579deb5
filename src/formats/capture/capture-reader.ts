import type { SensorFrame, SourceInfo } from '../../core/engine/source.js';
import { htpaError, type HtpaError } from '../../core/errors.js';
import { offsetSize, pixelCount } from '../../core/models/geometry.js';
import { asArray } from '../../core/models/model.js';
import { findModel } from '../../core/models/naming.js';
import { provenanceOf } from '../../core/provenance.js';
import { count } from '../../core/text.js';
import type { Contents, ReadOptions } from '../frames/read-options.js';
import { ByteReader } from '../io/byte-reader.js';
import { parseCsvTable } from '../tables/csv-table.js';
import { decodeFrame } from './frame-codec.js';
import { ATTACHMENTS, FRAMES_CHANNEL, parseManifest, type Manifest } from './manifest.js';
import { McapReader, type McapEvent } from './mcap-reader.js';

type Attachments = Map<string, Uint8Array>;

const MOST_DAMAGE_WARNINGS = 20;

function damagedError({ name }: ByteReader, part: string, at: number, cure = 'Use another copy.'): HtpaError {
  return htpaError('damaged-capture', `${name} is damaged: ${part}, at byte ${at}, fails its checksum.`, cure);
}

function isFrame(event: McapEvent): boolean {
  return (
    event.type === 'message' &&
    event.topic === FRAMES_CHANNEL.topic &&
    event.encoding === FRAMES_CHANNEL.messageEncoding
  );
}

function lacksError({ name }: ByteReader, part: string, cut: boolean): HtpaError {
  return cut
    ? htpaError('no-frames', `${name} is cut off before its first whole frame.`, 'There is nothing in it to convert.')
    : htpaError(
        'damaged-capture',
        `${name} is an MCAP file without ${part}: it is damaged, or no htpa capture.`,
        'A tool that rewrites a capture must keep its attachments and its topic "frames". A file that was made for Foxglove cannot be read back.',
      );
}

/** Reads up to the last attachment that is needed. Other tools may have moved those behind the frames. */
function readAttachments(
  reader: ByteReader,
  events: Iterator<McapEvent, void>,
): { manifest: Manifest; found: Attachments; passedFrames: boolean } {
  const found: Attachments = new Map();
  let [manifest, passedFrames]: [Manifest | undefined, boolean] = [undefined, false];
  for (;;) {
    const needed = [
      ATTACHMENTS.manifest,
      manifest?.hasMemory && ATTACHMENTS.memory,
      manifest?.hasCalibration && ATTACHMENTS.calibration,
      manifest?.hasTable && ATTACHMENTS.table,
    ];
    const [missing] = needed.flatMap((each) => (each && !found.has(each.name) ? [each.name] : []));
    if (manifest && !missing) return { manifest, found, passedFrames };
    const event = events.next().value;
    if (!event || event.type === 'end') throw lacksError(reader, missing, event?.cut ?? false);
    if (event.type === 'damage') throw damagedError(reader, `its ${event.attachment ?? 'header'}`, event.at);
    passedFrames ||= isFrame(event);
    if (event.type !== 'attachment' || !Object.values(ATTACHMENTS).some(({ name }) => name === event.name)) continue;
    found.set(event.name, new Uint8Array(event.data));
    if (event.name === ATTACHMENTS.manifest.name) manifest = parseManifest(reader.name, event.data);
  }
}

function infoOf(reader: ByteReader, manifest: Manifest, found: Attachments): SourceInfo {
  const { name, size, position } = reader;
  const model = findModel(manifest.model);
  const [bytes, table] = [found.get(ATTACHMENTS.memory.name), found.get(ATTACHMENTS.table.name)];
  const replacement = found.get(ATTACHMENTS.calibration.name);
  if (bytes && bytes.length < model.dumpSize) throw damagedError(reader, 'its memory.bin', position);
  if (replacement && replacement.length < model.dumpSize) throw damagedError(reader, 'its calibration.bin', position);
  const { stage, averaged, deviceId, trims, possibleFrameRate, arraySoftHeader, frameBytes } = manifest;
  return {
    name,
    model,
    deviceId,
    stage,
    averaged,
    trims,
    possibleFrameRate,
    arraySoftHeader,
    live: false,
    width: model.width,
    height: model.height,
    unit: stage === 'temperature' ? 'dK' : 'digits',
    hasSensorWords: true,
    memory: bytes && { model, bytes: replacement ?? bytes },
    ownMemory: bytes && replacement && { model, bytes },
    table: table && parseCsvTable(ByteReader.of(name, table)),
    provenance: provenanceOf(manifest),
    startedAt: Date.parse(manifest.startedAt ?? '') || undefined,
    frameCount: size && Math.ceil((size - position) / frameBytes),
  };
}

function fitsModel(frame: SensorFrame, info: SourceInfo): boolean {
  const array = asArray(info.model);
  if (frame.pixels.length !== pixelCount(info)) return false;
  return (
    !array || (frame.offsets.length === pixelCount(offsetSize(array)) && frame.ptat.length > 0 && frame.vdd.length > 0)
  );
}

function* readFrames(
  reader: ByteReader,
  events: Iterable<McapEvent>,
  info: SourceInfo,
  { skipDamaged, warn }: ReadOptions,
): Generator<SensorFrame> {
  // Words must start on an even address.
  let aligned = new Uint8Array(0);
  let [whole, index, damages, damagedSince, unchecked, sawOtherTopic] = [0, 0, 0, false, false, false];
  const onDamage = (part: string, at: number): void => {
    if (unchecked) {
      const message = `${reader.name} is damaged, at or before byte ${at}. Its frames have no checksums of their own, so it may be any of them.`;
      throw htpaError('damaged-capture', message, 'Use another copy.');
    }
    const error = damagedError(reader, part, at, 'Use another copy, or convert the sound frames with --skip-damaged.');
    if (!skipDamaged) throw error;
    if (damages++ < MOST_DAMAGE_WARNINGS) warn(error.code, `${error.message} It is left out.`);
  };
  for (const event of events) {
    if (event.type === 'damage') {
      const parts = {
        data: `frame ${index}`,
        'index of a chunk': `the index of frame ${index - 1}`,
        summary: 'the index after the last frame',
      };
      onDamage(parts[event.part], event.at);
      damagedSince ||= event.part === 'data';
    } else if (event.type === 'end') {
      if (whole === 0) throw lacksError(reader, 'a whole frame', event.cut && !sawOtherTopic);
      if (event.cut)
        warn('cut-capture', `${reader.name} is cut off, as after a killed run. It has ${count(whole, 'whole frame')}.`);
      if (unchecked && !event.checked)
        warn('no-checksum', `${reader.name} was rewritten without checksums, so damage to its frames cannot be seen.`);
    } else if (event.type === 'message' && isFrame(event)) {
      if (aligned.length !== event.data.length) aligned = new Uint8Array(event.data.length);
      aligned.set(event.data);
      const frame = decodeFrame(aligned);
      const lost = damages > 0 ? Math.max(event.sequence - index, Number(damagedSince)) : 0;
      index += lost;
      unchecked ||= !event.checked;
      damagedSince = !frame || !fitsModel(frame, info);
      if (!frame || damagedSince) onDamage(`frame ${index}`, reader.position);
      else {
        yield { ...frame, droppedBefore: frame.droppedBefore + lost };
        [index, whole] = [index + 1, whole + 1];
      }
    } else sawOtherTopic ||= event.type === 'message';
  }
}

export function readCapture(reader: ByteReader, options: ReadOptions): Contents {
  let events = new McapReader(reader).events();
  const { manifest, found, passedFrames } = readAttachments(reader, events);
  if (passedFrames) {
    reader.rewind('its attachments come after its frames');
    events = new McapReader(reader).events();
  }
  const info = infoOf(reader, manifest, found);
  return { info, frames: () => readFrames(reader, events, info, options) };
}
