// What bench scripts import. Everything here is a promise: add with care, and never remove.
export {
  compare,
  readLimits,
  verifyMask,
  verifyMemory,
  verifyTable,
  type CompareOptions,
  type MemoryInput,
} from './library/checks.js';
export type { Frames, FramesInfo } from './library/frames.js';
export { dumpMemory, openFile, openSensor, type FileOptions, type SensorOptions } from './library/open.js';
export { HtpaError } from './core/errors.js';
export type { Comparison } from './core/checks/comparison.js';
export type { Limits, RegionLimits } from './core/checks/limits.js';
export type { Measurement } from './core/checks/measurement.js';
export type { TestResult } from './core/checks/unit-test.js';
export type { Frame } from './core/engine/frame.js';
export type { Finding, Verdict } from './core/findings.js';
