import { sameBytes } from '../../core/bytes.js';
import { deviceError } from '../../core/errors.js';
import type { Task } from '../../core/task.js';
import type { Device } from '../device.js';
import { chunkAddresses } from '../memory/stable-read.js';

const SLOWER_HZ = [5_000_000, 2_000_000, 1_000_000, 500_000];
/** Enough to meet an error of one byte in 20,000 all but surely. The module's EEPROM is slow, so it gets less. */
const BYTES_TO_TRUST = { array: 256 * 1024, module: 64 * 1024 };

export function speedText(hz: number): string {
  return hz >= 1e6 ? `${hz / 1e6} MHz` : `${hz / 1e3} kHz`;
}

async function isStableAt(device: Device, hz: number, task: Task): Promise<boolean> {
  const { dumpSize, kind } = device.model;
  const size = Math.min(dumpSize, 0x8000);
  // From the end, where every model has dense data: the start of a dump is mostly erased.
  const addresses = chunkAddresses(dumpSize).slice(-size / 1024);
  const read = async (): Promise<Buffer> =>
    Buffer.concat(await device.readChunks(addresses, `Testing reads at ${speedText(hz)}`, task, hz));
  const first = await read();
  for (let bytes = size; bytes < BYTES_TO_TRUST[kind]; bytes += size) if (!sameBytes(first, await read())) return false;
  return true;
}

/** Throws if repeated reads differ, with the fastest clock at which they do not. */
export async function assertStableReads(device: Device, task: Task): Promise<void> {
  if (await isStableAt(device, device.hz, task)) return;
  const problem = `Memory reads are unstable at ${speedText(device.hz)}`;
  const wiring = 'Shorten the wires, run a ground beside SCLK, and put 100 nF and 47 µF on the supply at the sensor.';
  const slower = SLOWER_HZ.filter((hz) => hz < device.hz);
  for (const hz of slower) {
    if (!(await isStableAt(device, hz, task))) continue;
    throw deviceError(
      'unstable-reads',
      `${problem}, and stable at ${speedText(hz)}.`,
      `Use that speed: "htpa config set speed=${hz}". Or mend the link: ${wiring}`,
    );
  }
  const others = slower.length > 0 ? `, and at every lower speed down to ${speedText(slower[slower.length - 1])}` : '';
  throw deviceError('unstable-reads', `${problem}${others}.`, wiring);
}
