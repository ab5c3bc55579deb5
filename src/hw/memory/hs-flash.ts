// Heimann's HS flash: HTPA120x84dR2 datasheet, sections 13 and 14. Any other command may erase it for good.
import { isSilence, sameBytes } from '../../core/bytes.js';
import { HEADER_SIZE } from '../../core/models/layouts.js';
import type { MemoryChip, MemoryPort } from './chip.js';

const OPCODE = { standby: 0x10, active: 0x20, setAddress: 0x90, readData: 0xb0, getData: 0xb1 };
const SMALLEST_SIZE = 0x8000;
const PROBES = { toBeSure: 3, most: 8 };
/** Sparse noise can repeat itself by chance, but has few different bytes. */
const LEAST_VARIETY = 16;

function read(port: MemoryPort, address: number, length: number): Uint8Array {
  const bytes = Buffer.alloc(length);
  port.command([OPCODE.standby]);
  port.bus.sleep(0.1);
  port.command([OPCODE.active]);
  port.bus.sleep(0.02);
  for (let at = 0; at < length; at += 4) {
    const word = (address + at) >> 2;
    port.command([OPCODE.setAddress, word >> 8, word & 0xff]);
    port.command([OPCODE.readData, 0, 0]);
    bytes.set(port.command([OPCODE.getData], 4), at);
  }
  port.command([OPCODE.standby]);
  // A word arrives most significant byte first, and is stored little-endian.
  return bytes.swap32();
}

/** Looks beyond the header too, so that a flash that lost only that is still shielded. */
function probe(port: MemoryPort): Buffer {
  const samples = [read(port, 0, HEADER_SIZE)];
  for (let address = 0x1000; address <= SMALLEST_SIZE; address += 0x1000) samples.push(read(port, address - 16, 16));
  return Buffer.concat(samples);
}

/** Harmless to the other chips. Reads that differ are neither an answer nor silence. */
export function listenForHsFlash(port: MemoryPort): 'answer' | 'silence' | 'noise' {
  const reads = Array.from({ length: port.bus.replayedVersion === 1 ? 1 : PROBES.toBeSure }, () => probe(port));
  if (reads.every((each) => sameBytes(each, reads[0]))) return isSilence(reads[0]) ? 'silence' : 'answer';
  const isRepeated = (one: Buffer): boolean =>
    new Set(one).size >= LEAST_VARIETY && reads.some((other) => other !== one && sameBytes(one, other));
  while (!reads.some(isRepeated)) if (reads.push(probe(port)) > PROBES.most) return 'noise';
  return 'answer';
}

export function hsFlash(port: MemoryPort): MemoryChip {
  return { read: (address, length) => read(port, address, length) };
}
