import { tableNumberOf, type Memory } from '../core/calibration/calibration.js';
import { identifyMemory } from '../core/calibration/identify.js';
import type { Comparison } from '../core/checks/comparison.js';
import type { Limits } from '../core/checks/limits.js';
import { checkMask } from '../core/checks/mask.js';
import { checkImage } from '../core/checks/memory.js';
import { checkTables } from '../core/checks/table-file.js';
import type { Unit } from '../core/engine/units.js';
import { collectingWarnings, verdictOf, type Verdict } from '../core/findings.js';
import { compareFiles } from '../core/formats/compare.js';
import { readDump, type Dump } from '../core/formats/dumps/dump-file.js';
import { readLimits as readLimitsFile } from '../core/formats/limits-file.js';
import { readTables } from '../core/formats/tables/table-file.js';
import type { FrameOptions } from './open.js';

/** The bytes of a memory, or the path of a dump. */
export type MemoryInput = Uint8Array | string;

export interface CompareOptions extends Omit<FrameOptions, 'unit'> {
  /** In K. */
  tolerance: number;
  inputUnit?: Unit;
}

function dumpOf(input: MemoryInput): Dump {
  return typeof input === 'string' ? readDump(input) : { name: 'the memory', bytes: input };
}

function memoryOf(input: MemoryInput): Memory {
  const { name, bytes, model } = dumpOf(input);
  return identifyMemory(name, bytes, model, () => undefined);
}

/** As `htpa flash verify`. */
export function verifyMemory(input: MemoryInput): Verdict {
  const { bytes, model } = dumpOf(input);
  return verdictOf(checkImage(bytes, model).findings);
}

/** As `htpa mask inspect`. The module has no mask, and passes. */
export function verifyMask(input: MemoryInput): Verdict {
  const { model, bytes } = memoryOf(input);
  return verdictOf(model.kind === 'array' ? checkMask(model, bytes) : []);
}

/** As `htpa lut check`. */
export function verifyTable(path: string, calibration?: MemoryInput): Verdict {
  const number = calibration === undefined ? undefined : tableNumberOf(memoryOf(calibration).bytes);
  return verdictOf(checkTables(readTables(path), { number }).findings);
}

/** As `htpa compare`. */
export async function compare(a: string, b: string, options: CompareOptions): Promise<Comparison> {
  const { warnings, warn } = collectingWarnings();
  const { comparison } = await compareFiles(a, b, options, warn);
  return { ...comparison, findings: [...comparison.findings, ...warnings] };
}

export function readLimits(path: string): Limits {
  return readLimitsFile(path, () => undefined);
}
