import type { SensorFrame, Stage } from '../core/engine/source.js';
import type { Model } from '../core/models/model.js';
import type { Trims } from '../core/models/trims.js';
import type { Task } from '../core/task.js';

export interface StreamRequest {
  /** Picks the stream of a sensor that computes for itself. An array always gives raw frames. */
  stage?: Stage;
  /** Which of the two sets in the sensor's memory to start from. */
  storedTrims?: 'calibrated' | 'user';
  /** Put over those. */
  trims?: Partial<Trims>;
  /** Takes a kit's own temperatures, even where raw frames are to be had. */
  kitTemperatures?: boolean;
  signal?: AbortSignal;
}

export interface Stream {
  stage: Stage;
  trims?: Trims;
  possibleFrameRate?: number;
  /** PTAT, VDD and offsets come smoothed. */
  averaged?: boolean;
  /** Set where a kit computes the temperatures that the host usually would. */
  whyComputedThere?: string;
  /** How many frames show whether the stream is steady, and what to do if it is not. */
  trial: { frames: number; cure: string };
  /** Endless. A frame's arrays are reused, and the sensor rests when the loop over them ends. */
  frames(): AsyncGenerator<SensorFrame>;
}

export interface WritableMemory {
  /** The most that one failed write can damage. */
  unitSize: number;
  /** Both images cover whole units. Only the wires can stop it, and it reads everything back. */
  write(current: Uint8Array, wanted: Uint8Array, onProgress: Task['onProgress']): Promise<void>;
}

/** One step of a diagnosis. It describes what it found, or throws an error with the cure. */
export type Check = [name: string, run: () => string | Promise<string>];

/** Told of each part of the board that is in order. */
export type OnStep = (name: string, detail: string) => void;

export interface MemoryTask extends Task {
  /** Whether these very bytes were read before. Noise cannot imitate that, so one such pass is proof enough. */
  isKnown?: (bytes: Uint8Array) => boolean;
}

/** All that an operation knows of a sensor. There is no bus, clock or chunk in it. */
export interface Sensor {
  readonly model: Model;
  /** Where it is known without the memory. */
  readonly deviceId?: number;
  /** The first `size` bytes, read until they can be trusted. */
  readMemory(size: number, task: MemoryTask): Promise<Uint8Array>;
  /** For a sensor that can work without giving its memory: all of it, or nothing. */
  offeredMemory?(task: MemoryTask): Promise<Uint8Array | undefined>;
  stream(memory: Uint8Array | undefined, request: StreamRequest): Stream;
  /** Undefined where no safe way to write is known. */
  writableMemory(): WritableMemory | undefined;
  /** From the link to stable reads. Each is meaningless if one before it failed. */
  checks(task: Task): Check[];
  /** Leaves the sensor at rest. It may be called again. */
  close(): void;
}
