// Microchip 25AA512 and 25xx256.
import { ERASED, isFilledWith, isSilence, runsWhere, type Span } from '../../core/bytes.js';
import { HEADER_SIZE } from '../../core/models/layouts.js';
import { MICROCHIP, modify, readStatus, type MemoryChip, type MemoryPort } from './chip.js';

/** Each write takes 5 ms and wears the whole page, so a page with many scattered changes is written in one go. */
const MOST_WRITES_A_PAGE = 4;

function read(port: MemoryPort, address: number, length: number): Uint8Array {
  return port.command([MICROCHIP.read, address >> 8, address & 0xff], length);
}

/** A blank EEPROM reads like a missing one, but its status register does not. */
export function eepromAnswers(port: MemoryPort): boolean {
  const header = read(port, 0, HEADER_SIZE);
  return !isSilence(header) || !isFilledWith(header, readStatus(port));
}

function spansToWrite(current: Uint8Array, wanted: Uint8Array): Span[] {
  const runs = runsWhere(0, wanted.length, (i) => current[i] !== wanted[i]);
  if (runs.length <= MOST_WRITES_A_PAGE) return runs;
  const [first, last] = [runs[0], runs[runs.length - 1]];
  return [{ start: first.start, length: last.start + last.length - first.start }];
}

export function eeprom(port: MemoryPort, size: number): MemoryChip {
  const write = (address: number, data: Iterable<number>): void =>
    modify(port, [MICROCHIP.write, address >> 8, address & 0xff, ...data]);
  return {
    read: (address, length) => read(port, address, length),
    writer: {
      unitSize: size > 0x8000 ? 128 : 64,
      overwriteValue: ERASED,
      writeByte: (address, value) => write(address, [value]),
      writeUnit(address, current, wanted) {
        for (const { start, length } of spansToWrite(current, wanted))
          write(address + start, wanted.subarray(start, start + length));
      },
    },
  };
}
