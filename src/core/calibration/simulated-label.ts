/** In the reserved area of every layout, so that even a bare dump says where it is from. */
const ADDRESS = 0x200;
const LABEL = Buffer.from('SIMULATED by htpa');

export function labelAsSimulated(bytes: Uint8Array): void {
  bytes.set(LABEL, ADDRESS);
}

export function isSimulatedMemory(bytes: Uint8Array): boolean {
  return LABEL.equals(bytes.subarray(ADDRESS, ADDRESS + LABEL.length));
}
