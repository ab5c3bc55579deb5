import { htpaError } from '../../core/errors.js';
import type { Bus } from '../transports/bus.js';

/** The HS flash's limit, and the 25AA512's at 3.3 V. */
const MOST_MEMORY_HZ = 10_000_000;
/** A bit that is misread can be read again, but one that is miswritten stays. Some 25xx parts take no more at 3.3 V. */
const MOST_WRITE_HZ = 5_000_000;

export interface MemoryWriter {
  /** The most that one failed write can damage. */
  unitSize: number;
  /** Turns one aligned unit from `current` into `wanted`. */
  writeUnit(address: number, current: Uint8Array, wanted: Uint8Array): void;
  /** Changes no other byte, even if it is cut off. The byte must be erased, or `value` the `overwriteValue`. */
  writeByte(address: number, value: number): void;
  /** What a byte can be set to, whatever it holds, without an erase. */
  overwriteValue: number;
}

export interface MemoryChip {
  /** Up to 2 KiB, from an address that is a multiple of 4. */
  read(address: number, length: number): Uint8Array;
  /** Missing where no safe way to write is known. */
  writer?: MemoryWriter;
  /** Where one is known, but it is not safe on this part. */
  whyUnwritable?: string;
}

/** Sends commands to the memory: each is one low period of EE_Enable. */
export class MemoryPort {
  constructor(
    readonly bus: Bus,
    public hz: number,
  ) {}

  /** Returns the `answerLength` bytes that follow the command. */
  command(bytes: ArrayLike<number>, answerLength = 0, mostHz = MOST_MEMORY_HZ): Buffer {
    const tx = Buffer.allocUnsafe(bytes.length + answerLength).fill(0);
    const rx = Buffer.allocUnsafe(tx.length);
    tx.set(bytes);
    this.bus.select('memory');
    try {
      this.bus.transfer(tx, rx, Math.min(this.hz, mostHz));
    } finally {
      this.bus.select('sensor');
    }
    return rx.subarray(bytes.length);
  }
}

/** What Microchip's EEPROM and SST26 flash share. Never to be sent to an HS flash. */
export const MICROCHIP = { write: 0x02, read: 0x03, status: 0x05, writeEnable: 0x06 };
const STATUS = { busy: 1, writeEnabled: 2 };
const WRITE_DEADLINE_MS = 500;

export function readStatus(port: MemoryPort): number {
  return port.command([MICROCHIP.status], 1, MOST_WRITE_HZ)[0];
}

/** Enables writing, sends the command and waits for its end. */
export function modify(port: MemoryPort, command: number[]): void {
  const cure = 'Check the supply and the wiring.';
  port.command([MICROCHIP.writeEnable], 0, MOST_WRITE_HZ);
  if ((readStatus(port) & (STATUS.busy | STATUS.writeEnabled)) !== STATUS.writeEnabled) {
    throw htpaError('write-failed', 'The memory did not accept the write enable.', cure);
  }
  port.command(command, 0, MOST_WRITE_HZ);
  const deadline = port.bus.now() + WRITE_DEADLINE_MS;
  for (let late = false; readStatus(port) & STATUS.busy; late = port.bus.now() > deadline) {
    if (late) throw htpaError('write-failed', `The memory was still busy after ${WRITE_DEADLINE_MS} ms.`, cure);
    port.bus.sleep(0.5);
  }
}
