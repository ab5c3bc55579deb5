import type { Warn } from '../../core/findings.js';

/** On SPI, EE_Enable high selects the sensor, and low its memory. On I2C each has its address. */
export type Target = 'sensor' | 'memory';

/** The module offers its stream this many bytes at a time. */
export const GROUP_BYTES = 4;

/** Takes the module's stream off the wire on a thread of its own, so that nothing else can make it late. */
export interface Pump {
  /** Fills `rx` with the oldest group that waits, and returns when it was read. Undefined if none waits. After a pause the backlog is skipped. */
  take(rx: Buffer): number | undefined;
  /** The bus is free on return. */
  stop(): void;
}

/** The wires to one sensor, and the clock that times them. Linux, the simulator and a trace each provide one. */
export interface Bus {
  /** The clock, where a program cannot set it and the system tells it. */
  fixedHz?: number;
  /** What the system calls the I2C adapter. */
  adapter?: string;
  /**
   * SPI sends `tx` while it fills `rx`, which has the same length: 4096 bytes at most. I2C writes `tx` and then, after a
   * repeated START, reads `rx` unless that is empty; it may throw a `BrokenTransfer`.
   */
  transfer(tx: Buffer, rx: Buffer, hz: number): void;
  select(target: Target): void;
  /** True while the module's #VD is low. */
  isReady(): boolean;
  /** Missing where the caller has to poll #VD itself. */
  startPump?: (hz: number) => Pump;
  /** In milliseconds. */
  now(): number;
  sleep(milliseconds: number): void;
  /** From now on only the wires can fail or block a transfer. A fault of anything else goes to `warn`, on closing. */
  shield?: (warn: Warn) => void;
  /** Leaves EE_Enable high. */
  close(): void;
  /** Set in the replay of a trace. It can harm nothing, and drivers must send just what they sent in that version. */
  replayedVersion?: number;
}

export function replaysBefore(version: number, { replayedVersion = Infinity }: Bus): boolean {
  return replayedVersion < version;
}

/** An I2C transfer was not acknowledged, or broke off. */
export class BrokenTransfer extends Error {}

/** False if it broke off. */
export function tryTransfer(bus: Bus, target: Target | undefined, tx: Buffer, rx: Buffer, hz: number): boolean {
  if (target) bus.select(target);
  try {
    bus.transfer(tx, rx, hz);
    return true;
  } catch (error) {
    if (error instanceof BrokenTransfer) return false;
    throw error;
  }
}
