import type { Faults } from './faults.js';
import type { Random } from './random.js';

/** What the simulated parts share. */
export interface Board {
  faults: Faults;
  random: Random;
  /** False once the sensor is unplugged or has lost power. */
  alive: boolean;
  now(): number;
  /** Records a breach of the protocol, and throws. */
  violation(what: string): never;
  /** A byte of memory as a noisy link delivers it. */
  readOut(byte: number): number;
}

/** A simulated chip. It sees one command at a time, byte by byte. */
export interface Part {
  /** `command` holds the bytes so far, with the newest last. Returns what the chip shifts out, if it drives MISO. */
  onByte(command: number[], hz: number): number | undefined;
  onEnd?(command: number[]): void;
}
