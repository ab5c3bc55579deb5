import { sameBytes } from '../../core/bytes.js';
import { htpaError } from '../../core/errors.js';
import type { Warn } from '../../core/findings.js';
import { hex, speedText } from '../../core/text.js';

export const CHUNK_SIZE = 1024;
const MOST_PASSES = 10;

/** Reads the chunks that start at these addresses, once each. */
export type ReadPass = (addresses: number[], pass: number) => Promise<Uint8Array[]>;

export function chunkAddresses(size: number, chunkSize = CHUNK_SIZE): number[] {
  return Array.from({ length: Math.ceil(size / chunkSize) }, (_, i) => i * chunkSize);
}

/**
 * Reads until two passes agree, chunk by chunk, so that a rare error does not spoil every pass. Once any two have
 * disagreed it takes three: on a noisy link the same bit can flip twice. A first pass that `isKnown` needs no second.
 */
export async function readStable(
  size: number,
  readPass: ReadPass,
  warn: Warn,
  chunkSize = CHUNK_SIZE,
  isKnown?: (bytes: Uint8Array) => boolean,
): Promise<Uint8Array> {
  const chunks = chunkAddresses(size, chunkSize).map((address) => ({
    address,
    versions: [] as { bytes: Uint8Array; votes: number }[],
  }));
  let pending = chunks;
  let needed = 2;
  for (let pass = 1; pass <= MOST_PASSES && pending.length > 0; pass++) {
    const addresses = pending.map(({ address }) => address);
    const read = await readPass(addresses, pass);
    const whole = pass === 1 && new Uint8Array(Buffer.concat(read, size));
    if (whole && isKnown?.(whole)) return whole;
    pending.forEach(({ versions }, i) => {
      const known = versions.find(({ bytes }) => sameBytes(bytes, read[i]));
      if (known) known.votes++;
      else if (versions.push({ bytes: read[i], votes: 1 }) > 1) needed = 3;
    });
    pending = chunks.filter(({ versions }) => versions.every(({ votes }) => votes < needed));
  }
  const cure =
    'Shorten the wires, check the supply, and lower the clock: on SPI with --speed, where "htpa doctor" looks for one that works.';
  if (pending.length > 0) {
    throw htpaError(
      'unstable-reads',
      `The memory reads differently each time: ${MOST_PASSES} passes did not agree from ${hex(pending[0].address)}.`,
      cure,
    );
  }
  if (needed > 2) warn('unstable-reads', `Some memory reads disagreed, and were repeated until three agreed. ${cure}`);
  const winners = chunks.flatMap(({ versions }) => versions.find(({ votes }) => votes >= needed)?.bytes ?? []);
  return new Uint8Array(Buffer.concat(winners, size));
}

const SLOWER_HZ = [5_000_000, 2_000_000, 1_000_000, 500_000];

/** Throws if repeated reads differ, with the fastest clock at which they do not. */
export async function checkStability(
  dumpSize: number,
  bytesToTrust: number,
  usedHz: number,
  read: (addresses: number[], hz: number) => Promise<Uint8Array[]>,
): Promise<string> {
  const size = Math.min(dumpSize, 0x8000);
  // From the end, where every model has dense data: the start of a dump is mostly erased.
  const addresses = chunkAddresses(dumpSize).slice(-size / CHUNK_SIZE);
  const isStableAt = async (hz: number): Promise<boolean> => {
    const first = Buffer.concat(await read(addresses, hz));
    for (let bytes = size; bytes < bytesToTrust; bytes += size)
      if (!sameBytes(first, Buffer.concat(await read(addresses, hz)))) return false;
    return true;
  };
  if (await isStableAt(usedHz)) return 'repeated reads agree';
  const problem = `Memory reads are unstable at ${speedText(usedHz)}`;
  const wiring = 'Shorten the wires, run a ground beside SCLK, and put 100 nF and 47 µF on the supply at the sensor.';
  const slower = SLOWER_HZ.filter((hz) => hz < usedHz);
  for (const hz of slower) {
    if (!(await isStableAt(hz))) continue;
    throw htpaError(
      'unstable-reads',
      `${problem}, and stable at ${speedText(hz)}.`,
      `Use that speed: "htpa config set speed=${hz}". Or mend the link: ${wiring}`,
    );
  }
  const others = slower.length > 0 ? `, and at every lower speed down to ${speedText(slower[slower.length - 1])}` : '';
  throw htpaError('unstable-reads', `${problem}${others}.`, wiring);
}
