import type { Memory, Model, Size } from '../models/model.js';
import type { Trims } from '../models/trims.js';
import { provenanceOf, type Provenance } from '../provenance.js';
import type { Table } from '../tables/table.js';
import { inverseOrientation, isUpright, orientedSize, orienter } from './orientation.js';
import type { Unit } from './units.js';

export const STAGES = ['raw', 'compensated', 'temperature'] as const;
export type Stage = (typeof STAGES)[number];

/** What is known about a run of frames. Plain data, so that it can be sent to a worker. */
export interface SourceInfo extends Size {
  /** For messages. */
  name: string;
  live: boolean;
  viaKit?: boolean;
  /** Of a sensor whose memory is damaged: how to capture with a sound copy of it. */
  backupHint?: string;
  model?: Model;
  deviceId?: number;
  /** How far the pixels have come already. */
  stage: Stage;
  /** Undefined for a bare grid of numbers. */
  unit?: Unit;
  /** Frames are `SensorFrame`s. */
  hasSensorWords: boolean;
  /** PTAT, VDD and offsets must not be smoothed again. */
  averaged: boolean;
  /** The calibration to use. */
  memory?: Memory;
  /** What the sensor holds, where that is not `memory`. */
  ownMemory?: Memory;
  /** Of raw frames that do not say which sensor they are from. */
  firstFrame?: SensorFrame;
  table?: Table;
  trims?: Partial<Trims>;
  provenance: Provenance;
  /** Milliseconds since 1970. */
  startedAt?: number;
  /** Where it is known beforehand. */
  frameCount?: number;
  /** Frames a second that the sensor and bus allow. */
  possibleFrameRate?: number;
  /** The first line of an ArraySoft recording, kept for the way back. */
  arraySoftHeader?: string;
}

interface FrameBase {
  /** Seconds. */
  time: number | null;
  /** In dK, where the source reports one. */
  ambient: number | null;
  /** Bad frames that were left out just before this one. */
  droppedBefore: number;
}

/** The 16-bit words of a sensor, in image order. */
export interface SensorFrame extends FrameBase {
  /** Two's complement at the compensated stage. */
  pixels: Uint16Array;
  /** The latest sample, repeated until there is a new one. */
  offsets: Uint16Array;
  /** Top and bottom alternate. */
  ptat: Uint16Array;
  vdd: Uint16Array;
  atc: Uint16Array;
}

/** Finished values, as read back from CSV or JSON. NaN is "no value". */
export interface ValueFrame extends FrameBase {
  values: Float64Array;
}

export type SourceFrame = SensorFrame | ValueFrame;

/** A sensor, the simulator or a file. A frame's arrays may be reused for the next frame. */
export interface Source<Yielded extends SourceFrame = SourceFrame> {
  info: SourceInfo;
  frames(): Iterable<Yielded> | AsyncIterable<Yielded>;
  close(): void;
}

/** A stored source, whose frames come without waiting. */
export interface Recording extends Source {
  frames(): Iterable<SourceFrame>;
}

export function withProvenance(info: SourceInfo, changes: Partial<Provenance>): SourceInfo {
  return { ...info, provenance: provenanceOf({ ...info.provenance, ...changes }) };
}

/** For raw words, which no arithmetic has touched. */
export function withoutArithmeticMark(info: SourceInfo): SourceInfo {
  return withProvenance(info, { esp32Arithmetic: false });
}

/** The same source, with the flip and the rotation that it records undone. */
export function inSensorOrder(source: Source): Source {
  const { info } = source;
  if (isUpright(info.provenance)) return source;
  const back = inverseOrientation(info.provenance);
  const orient = orienter(info, back);
  async function* frames(): AsyncGenerator<SourceFrame> {
    for await (const frame of source.frames())
      yield 'values' in frame ? { ...frame, values: orient({ pixels: frame.values }).pixels } : frame;
  }
  const upright = withProvenance(info, { flip: undefined, rotate: undefined });
  return { ...source, info: { ...upright, ...orientedSize(info, back) }, frames };
}

/** The same source, ending after at most that many frames. */
export function firstFrames(source: Source, most: number): Source {
  async function* frames(): AsyncGenerator<SourceFrame> {
    let taken = 0;
    for await (const frame of source.frames()) {
      yield frame;
      if (++taken >= most) return;
    }
  }
  return { ...source, frames };
}

/** The same recording, and copies of its first frames. */
export function readAhead(recording: Recording, most: number): { recording: Recording; ahead: SourceFrame[] } {
  const rest = recording.frames()[Symbol.iterator]();
  const ahead: SourceFrame[] = [];
  while (ahead.length < most) {
    const read = rest.next();
    if (read.done) break;
    ahead.push(structuredClone(read.value));
  }
  function* frames(): Generator<SourceFrame> {
    yield* ahead;
    yield* { [Symbol.iterator]: () => rest };
  }
  return { recording: { info: recording.info, frames, close: () => recording.close() }, ahead };
}

/** The same frames, once `check` has seen the first and not thrown. */
export async function* checkingFirstFrame(
  frames: AsyncGenerator<SensorFrame>,
  check: (frame: SensorFrame) => void,
): AsyncGenerator<SensorFrame> {
  let isFirst = true;
  for await (const frame of frames) {
    if (isFirst) check(frame);
    isFirst = false;
    yield frame;
  }
}

/** How results and files name a sensor. */
export interface SensorIdentity {
  model: string | null;
  deviceId: number | null;
}

export function sensorIdentity({ model, deviceId }: SourceInfo): SensorIdentity {
  return { model: model?.name ?? null, deviceId: deviceId ?? null };
}
