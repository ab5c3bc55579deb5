import { sameBytes } from '../../core/bytes.js';
import { htpaError } from '../../core/errors.js';
import { speedText } from '../../core/text.js';
import { CHUNK_SIZE, chunkAddresses } from './stable-read.js';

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
