/** EE_Enable high selects the sensor, and low its memory. */
export type Target = 'sensor' | 'memory';

/** The wires to one sensor, and the clock that times them. Linux, the simulator and a trace each provide one. */
export interface Bus {
  /** Sends `tx` and fills `rx`, which has the same length: 4096 bytes at most. */
  transfer(tx: Buffer, rx: Buffer, hz: number): void;
  select(target: Target): void;
  /** True while the module's #VD is low. */
  isReady(): boolean;
  /** In milliseconds. */
  now(): number;
  sleep(milliseconds: number): void;
  /** Leaves EE_Enable high. */
  close(): void;
}
