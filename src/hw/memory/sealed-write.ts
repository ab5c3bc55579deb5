import { ERASED, sameBytes } from '../../core/bytes.js';
import { htpaError } from '../../core/errors.js';
import type { Task } from '../../core/task.js';
import type { MemoryWriter } from './chip.js';
import { CHUNK_SIZE } from './stable-read.js';

export interface WriteTarget {
  writer: MemoryWriter;
  sealAddress: number;
  read: (size: number, task: Task) => Promise<Uint8Array>;
  /** As traces of version 1 have it. */
  unsealed?: boolean;
  /**
   * While the header is written the ID may be lost, and the rest must vouch for the sensor. At the start that is the
   * backup's. After a write that was cut off it is a mixture, so the header waits until it is the dump's.
   */
  headerLast?: boolean;
}

/** Synchronous, so that no signal handler can run between an erase and its programming. */
function writeUnits({ writer, headerLast }: WriteTarget, from: Uint8Array, to: Uint8Array, { onProgress }: Task): void {
  const { unitSize } = writer;
  const addresses = Array.from({ length: to.length / unitSize }, (_, unit) => unit * unitSize);
  (headerLast ? addresses.reverse() : addresses).forEach((address, unit) => {
    const [was, due] = [from, to].map((image) => image.subarray(address, address + unitSize));
    if (!sameBytes(was, due)) writer.writeUnit(address, was, due);
    onProgress?.('Writing the memory', unit + 1, addresses.length);
  });
}

/** The seal is broken first, and set only when all the rest has been read back: until then the memory fails verification. */
export async function writeUnderSeal(
  target: WriteTarget,
  current: Uint8Array,
  wanted: Uint8Array,
  task: Task,
): Promise<void> {
  const { writer, sealAddress, read } = target;
  const withSeal = (image: Uint8Array, seal: number): Uint8Array =>
    new Uint8Array(image).fill(seal, sealAddress, sealAddress + 1);
  const assertHolds = async (image: Uint8Array, watcher: Task = {}): Promise<void> => {
    if (sameBytes(await read(image.length, watcher), image)) return;
    throw htpaError('write-failed', 'The memory does not read back as it was written.', '');
  };
  if (target.unsealed) {
    writeUnits(target, current, wanted, task);
    return assertHolds(wanted, task);
  }
  const broken = current[sealAddress] === ERASED ? current : withSeal(current, writer.overwriteValue);
  if (broken !== current) {
    writer.writeByte(sealAddress, writer.overwriteValue);
    await assertHolds(broken.subarray(0, CHUNK_SIZE));
  }
  const allButSeal = withSeal(wanted, ERASED);
  writeUnits(target, broken, allButSeal, task);
  await assertHolds(allButSeal, task);
  writer.writeByte(sealAddress, wanted[sealAddress]);
  await assertHolds(wanted.subarray(0, CHUNK_SIZE));
}
