import { deviceIdOf } from '../core/calibration/calibration.js';
import { NO_CAVEATS } from '../core/engine/caveats.js';
import type { SensorFrame, Source, SourceInfo } from '../core/engine/source.js';
import { assertTrimsFit } from '../core/models/trims.js';
import type { Task } from '../core/task.js';
import { round } from '../core/text.js';
import type { Device, StreamRequest } from './device.js';

export interface LiveSource extends Source<SensorFrame> {
  /** Endless. The sensor rests when the loop over them ends. */
  frames(): AsyncGenerator<SensorFrame>;
}

/** A device as a source of frames, given the memory that was read from it. Closing the source closes the device. */
export function sourceOf(device: Device, bytes: Uint8Array, request: StreamRequest): LiveSource {
  const { model, simulated, table } = device;
  const stream = device.stream(bytes, request);
  const memory = { model, bytes };
  const info: SourceInfo = {
    name: `the ${simulated ? 'simulated ' : ''}${model.name}`,
    live: true,
    model,
    memory,
    table,
    width: model.width,
    height: model.height,
    deviceId: deviceIdOf(memory),
    stage: stream.stage,
    unit: stream.stage === 'temperature' ? 'dK' : 'digits',
    hasSensorWords: true,
    averaged: false,
    trims: stream.trims,
    caveats: { ...NO_CAVEATS, simulated },
    startedAt: Date.now(),
    possibleFrameRate: round(stream.possibleFrameRate, 2),
  };
  async function* frames(): AsyncGenerator<SensorFrame> {
    try {
      yield* stream.frames();
    } finally {
      device.tryToRest();
    }
  }
  return { info, frames, close: () => device.close() };
}

/** Reads the calibration and makes the device a source. After a failure the device is closed. */
export async function openLiveSource(device: Device, request: StreamRequest, task: Task): Promise<LiveSource> {
  try {
    assertTrimsFit(device.model, request.trims ?? {});
    return sourceOf(device, await device.readMemory(device.model.dumpSize, task), request);
  } catch (error) {
    device.close();
    throw error;
  }
}
