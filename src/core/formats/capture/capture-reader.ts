// A capture is read by taking the data out, encoding it again and comparing. That checks every bit of the file,
// where MCAP's own checksums leave lengths and opcodes open and would let a flipped one pass for a cut file.
import { Opcode } from '@mcap/core';
import { sameBytes } from '../../bytes.js';
import type { SensorFrame, Recording, SourceInfo } from '../../engine/source.js';
import { fileError, type HtpaError } from '../../errors.js';
import type { Warn } from '../../findings.js';
import { findModel } from '../../models/catalog.js';
import { offsetSize, pixelCount } from '../../models/geometry.js';
import { count } from '../../text.js';
import { ByteReader } from '../io/byte-reader.js';
import { SIZE_LIMITS } from '../io/size-limits.js';
import { parseCsvTable } from '../tables/csv-table.js';
import { CaptureEncoder } from './capture-encoder.js';
import { FrameRecords } from './frame-records.js';
import { decodeFrame } from './frame-codec.js';
import { ATTACHMENTS, parseManifest } from './manifest.js';

interface Preamble {
  info: SourceInfo;
  records: FrameRecords;
  encoder: CaptureEncoder;
}

function damagedError(reader: ByteReader, part: string, at: number, cure: string): HtpaError {
  return fileError('damaged-capture', `${reader.name} is damaged: ${part}, at byte ${at}, fails its checksum.`, cure);
}

function cutError({ name }: ByteReader): HtpaError {
  return fileError(
    'no-frames',
    `${name} is cut off before its first whole frame.`,
    'There is nothing in it to convert.',
  );
}

function expect(reader: ByteReader, part: string, expected: Uint8Array): void {
  const at = reader.position;
  const found = reader.take(expected.length);
  if (sameBytes(found, expected)) return;
  if (sameBytes(found, expected.subarray(0, found.length))) throw cutError(reader);
  throw damagedError(
    reader,
    part,
    at,
    'Use another copy. An MCAP file that other tools wrote or rewrote is not an htpa capture.',
  );
}

function readAttachment(reader: ByteReader, encoder: CaptureEncoder, kind: keyof typeof ATTACHMENTS): Uint8Array {
  const about = ATTACHMENTS[kind];
  const dataStart = 9 + 16 + 4 + about.name.length + 4 + about.mediaType.length + 8;
  const head = reader.peek(dataStart);
  if (head.length < dataStart) throw cutError(reader);
  const size = Number(head.readBigUInt64LE(dataStart - 8));
  const consistent =
    size <= SIZE_LIMITS['a record of a capture'] && Number(head.readBigUInt64LE(1)) === dataStart - 9 + size + 4;
  if (!consistent) throw damagedError(reader, `its ${about.name}`, reader.position, 'Use another copy.');
  const data = new Uint8Array(reader.peek(dataStart + size).subarray(dataStart));
  if (data.length < size) throw cutError(reader);
  expect(reader, `its ${about.name}`, encoder.attachment(about, data));
  return data;
}

export function readCapturePreamble(reader: ByteReader): Preamble {
  const { name } = reader;
  const encoder = new CaptureEncoder();
  expect(reader, 'its header', encoder.start());
  const manifest = parseManifest(name, readAttachment(reader, encoder, 'manifest'));
  const model = findModel(manifest.model);
  const bytes = manifest.hasMemory ? readAttachment(reader, encoder, 'memory') : undefined;
  if (bytes && bytes.length < model.dumpSize)
    throw damagedError(reader, 'its memory.bin', reader.position, 'Use another copy.');
  const table = manifest.hasTable
    ? parseCsvTable(ByteReader.of(name, readAttachment(reader, encoder, 'table')))
    : undefined;
  expect(reader, 'its channel', encoder.channel());
  const { stage, averaged, deviceId, trims, emissivity, possibleFrameRate, arraySoftHeader, frameBytes } = manifest;
  const { simulated, trimsDiffer, tableMismatch } = manifest;
  const records = new FrameRecords(frameBytes);
  const info: SourceInfo = {
    name,
    model,
    deviceId,
    stage,
    averaged,
    table,
    trims,
    emissivity,
    possibleFrameRate,
    arraySoftHeader,
    live: false,
    width: model.width,
    height: model.height,
    unit: stage === 'temperature' ? 'dK' : 'digits',
    hasSensorWords: true,
    memory: bytes && { model, bytes },
    caveats: { simulated, trimsDiffer, tableMismatch },
    startedAt: Date.parse(manifest.startedAt ?? '') || undefined,
    frameCount: reader.size && Math.floor((reader.size - reader.position) / records.bytes.length),
  };
  return { info, records, encoder };
}

function fitsModel(frame: SensorFrame, { model, ...info }: SourceInfo): boolean {
  if (frame.pixels.length !== pixelCount(info)) return false;
  if (model?.kind !== 'array') return true;
  return frame.offsets.length === pixelCount(offsetSize(model)) && frame.ptat.length > 0 && frame.vdd.length > 0;
}

function checkIndex(reader: ByteReader, encoder: CaptureEncoder): 'whole' | 'cut' | 'damaged' {
  for (const expected of encoder.end()) {
    const found = reader.take(expected.length);
    if (!sameBytes(found, expected.subarray(0, found.length))) return 'damaged';
    if (found.length < expected.length) return 'cut';
  }
  return reader.peek(1).length === 0 ? 'whole' : 'damaged';
}

function* readFrames(reader: ByteReader, preamble: Preamble, skipDamaged: boolean, warn: Warn): Generator<SensorFrame> {
  const { info, records, encoder } = preamble;
  const { length } = records.bytes;
  let [frames, skipped, dropped] = [0, 0, 0];
  const onDamage = (part: string, at: number): void => {
    const error = damagedError(reader, part, at, 'Use another copy, or convert the sound frames with --skip-damaged.');
    if (!skipDamaged) throw error;
    if (skipped++ < 20) warn(error.code, `${error.message} It is left out.`);
  };
  while (reader.peek(1)[0] !== (Opcode.DATA_END as number) && reader.peek(length).length === length) {
    const at = reader.position;
    const found = reader.take(length);
    const logTime = records.load(found);
    const frame = sameBytes(found, encoder.frame(records, logTime)) ? decodeFrame(records.payload) : undefined;
    encoder.accept(logTime);
    if (frame && fitsModel(frame, info)) {
      frame.droppedBefore += dropped;
      dropped = 0;
      yield frame;
    } else {
      onDamage(`frame ${frames}`, at);
      dropped++;
    }
    frames++;
  }
  if (frames === skipped) throw cutError(reader);
  const at = reader.position;
  const index = reader.peek(1)[0] === (Opcode.CHUNK as number) ? 'cut' : checkIndex(reader, encoder);
  if (index === 'damaged' && skipped === 0) onDamage('the index after the last frame', at);
  if (index === 'cut')
    warn('cut-capture', `${reader.name} is cut off, as after a killed run. It has ${count(frames, 'whole frame')}.`);
}

export function readCapture(reader: ByteReader, skipDamaged: boolean, warn: Warn): Recording {
  const preamble = readCapturePreamble(reader);
  return {
    info: preamble.info,
    frames: () => readFrames(reader, preamble, skipDamaged, warn),
    close: () => reader.close(),
  };
}
