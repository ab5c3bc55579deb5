// Microchip SST26VF016B.
import { ERASED, sameBytes } from '../../core/bytes.js';
import { MICROCHIP, modify, type MemoryChip, type MemoryPort } from './chip.js';

const OPCODE = { eraseSector: 0x20, unlock: 0x98, identify: 0x9f };
const JEDEC_ID = Uint8Array.of(0xbf, 0x26, 0x41);
const SECTOR = 4096;
const PAGE = 256;

function addressBytes(address: number): number[] {
  return [address >> 16, (address >> 8) & 0xff, address & 0xff];
}

export function sst26Answers(port: MemoryPort): boolean {
  const answers = (): boolean => sameBytes(port.command([OPCODE.identify], JEDEC_ID.length), JEDEC_ID);
  // One flipped bit must not make it an EEPROM.
  return answers() || (port.bus.replayedVersion !== 1 && (answers() || answers()));
}

function writeSector(port: MemoryPort, address: number, current: Uint8Array, wanted: Uint8Array): void {
  modify(port, [OPCODE.unlock]);
  // Microchip specifies programming for erased bytes only.
  const needsErase = wanted.some((byte, i) => byte !== current[i] && current[i] !== ERASED);
  if (needsErase) modify(port, [OPCODE.eraseSector, ...addressBytes(address)]);
  for (let page = SECTOR - PAGE; page >= 0; page -= PAGE) {
    const data = Array.from(wanted.subarray(page, page + PAGE), (byte, i) =>
      needsErase || byte !== current[page + i] ? byte : ERASED,
    );
    const [first, last] = [data.findIndex((byte) => byte !== ERASED), data.findLastIndex((byte) => byte !== ERASED)];
    if (first >= 0)
      modify(port, [MICROCHIP.write, ...addressBytes(address + page + first), ...data.slice(first, last + 1)]);
  }
}

export function sst26(port: MemoryPort): MemoryChip {
  return {
    read: (address, length) => port.command([MICROCHIP.read, ...addressBytes(address)], length),
    writer: {
      unitSize: SECTOR,
      // Programming clears bits. The sector is erased right after such a byte, so how well it took does not matter.
      overwriteValue: 0,
      writeByte(address, value) {
        modify(port, [OPCODE.unlock]);
        modify(port, [MICROCHIP.write, ...addressBytes(address), value]);
      },
      writeUnit: (address, current, wanted) => writeSector(port, address, current, wanted),
    },
  };
}
