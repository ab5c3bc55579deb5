// A memory that is given as a file or as bytes.
import { deviceIdOf } from '../core/calibration/calibration.js';
import { identifyMemory, isSimulatedMemory } from '../core/calibration/identify.js';
import { HEADER_SIZE } from '../core/models/layouts.js';
import type { Memory } from '../core/models/model.js';
import { parseDump, type Dump } from '../formats/dumps/dump-file.js';
import type { Run } from './run.js';

/** The bytes of a memory, or the path of a dump. */
export type MemoryInput = Uint8Array | string;

export interface Identity {
  model: string;
  deviceId: number | null;
  simulated: boolean;
}

export function identityOf(memory: Memory): Identity {
  const deviceId = memory.bytes.length < HEADER_SIZE ? undefined : deviceIdOf(memory);
  return { model: memory.model.name, deviceId: deviceId ?? null, simulated: isSimulatedMemory(memory.bytes) };
}

export function dumpOf(input: MemoryInput, { files }: Run): Dump {
  return typeof input === 'string' ? files.read(input, parseDump) : { name: 'the memory', bytes: input };
}

export function memoryOf({ name, bytes, model }: Dump, { warn }: Run): Memory {
  return identifyMemory(name, bytes, model, warn);
}
