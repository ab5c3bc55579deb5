// Every whole read of a real sensor, and every write, passes through here.
import { isSilence, sameBytes } from '../../core/bytes.js';
import { isSimulatedMemory } from '../../core/calibration/identify.js';
import { differences } from '../../core/checks/memory-difference.js';
import { asHtpaError } from '../../core/errors.js';
import type { Warn } from '../../core/findings.js';
import type { Model } from '../../core/models/model.js';
import { count, hex } from '../../core/text.js';
import type { Sensor, WritableMemory } from '../../hw/sensor.js';
import type { DeviceOptions } from '../options/sets.js';
import type { Copy, Origin, SensorHistory } from './store.js';
import { findSensorHistory, isSound, trustedCopy } from './trusted-copy.js';

const MOST_FIELDS_NAMED = 8;

function changesText(model: Model, before: Uint8Array, now: Uint8Array): string {
  const all = differences(model, before, now);
  const named = all
    .slice(0, MOST_FIELDS_NAMED)
    .map(({ name, address, bytes, values }) =>
      values
        ? `${name} at ${hex(address)} (was ${values[0]}, is ${values[1]})`
        : `${name} ${bytes === 1 ? 'at' : 'from'} ${hex(address)} (${count(bytes, 'byte')})`,
    );
  return [...named, ...(all.length > named.length ? [`${all.length - named.length} more`] : [])].join('; ');
}

function originOf(model: Model, bytes: Uint8Array, plan: Uint8Array | undefined): Origin {
  if (!plan) return 'read';
  if (sameBytes(bytes, plan)) return 'written';
  // A write never leaves a mixture that is sound.
  return isSound(model, bytes) ? 'read' : 'cut';
}

/** Said at every read, for as long as the sensor is unlike its trusted copy. */
function warnOfChange(history: SensorHistory, copies: Copy[], now: Pick<Copy, 'bytes' | 'origin'>, warn: Warn): void {
  const { model, name } = history;
  const trusted = trustedCopy(model, copies);
  if (!trusted || sameBytes(trusted.bytes, now.bytes)) return;
  const copy = `copy ${trusted.number} of ${trusted.time}`;
  const exporting = `"htpa flash history ${name} --copy ${trusted.number} -o FILE" exports that copy.`;
  if (now.origin === 'cut')
    return warn('write-cut-off', `A write by htpa to ${name} was cut off, and left it unlike ${copy}. ${exporting}`);
  const sound = isSound(model, now.bytes);
  // Of what we wrote, only an older change that it carried along is news.
  const found = now.origin === 'read' ? now : copies.findLast(({ origin }) => origin === 'read');
  if (!found || (now.origin !== 'read' && !sound)) return;
  const accepting = sound ? ` If the change is meant, run "htpa flash history ${name} --accept".` : '';
  warn(
    'memory-changed',
    `The memory of ${name} differs from ${copy}, and htpa did not write that: ${changesText(model, trusted.bytes, found.bytes)}. ${exporting}${accepting}`,
  );
}

function record(history: SensorHistory, bytes: Uint8Array, warn: Warn): void {
  const { model, plan } = history;
  const copies = history.copies(warn);
  const last = copies.at(-1);
  const isNew = !last || !sameBytes(last.bytes, bytes);
  const origin = isNew ? originOf(model, bytes, plan) : last.origin;
  // Before saving, so that a full disk does not hide the change.
  if (!isNew || origin !== 'written') warnOfChange(history, copies, { bytes, origin }, warn);
  // A blank memory that belongs to no known sensor holds nothing to keep.
  if (isNew && (last || !isSilence(bytes))) history.add(bytes, origin);
  if (plan) history.dropPlan();
}

/** The same sensor, with a history. Trouble with that only ever warns. */
export function withHistory(sensor: Sensor, { trace }: DeviceOptions, warn: Warn): Sensor {
  const { model } = sensor;
  const calibrationIn = (bytes: Uint8Array): Uint8Array => bytes.subarray(0, model.dumpSize);
  // A trace must replay where there is no history.
  let mayTrustOnePass = trace === undefined;
  /** Found once, as a write may change the very data that it was found by. */
  let history: SensorHistory | undefined;

  function warnOnError<Result>(action: () => Result): Result | undefined {
    try {
      return action();
    } catch (error) {
      const { message } = asHtpaError(error);
      warn(
        'history-failed',
        `The history of this memory was not kept. ${message} "htpa config set history=off" turns it off.`,
      );
      return undefined;
    }
  }

  function keep(bytes: Uint8Array): void {
    if (bytes.length < model.dumpSize || isSimulatedMemory(bytes)) return;
    const memory = { model, bytes: calibrationIn(bytes) };
    warnOnError(() => record((history ??= findSensorHistory(memory)), memory.bytes, warn));
  }

  function isKnown(bytes: Uint8Array): boolean {
    if (!mayTrustOnePass || bytes.length !== model.dumpSize) return false;
    const last = warnOnError(() => findSensorHistory({ model, bytes }).copies().at(-1));
    return last !== undefined && sameBytes(last.bytes, bytes);
  }

  async function kept<Bytes extends Uint8Array | undefined>(reading: Promise<Bytes>): Promise<Bytes> {
    const bytes = await reading;
    if (bytes) keep(bytes);
    return bytes;
  }

  function writableMemory(): WritableMemory | undefined {
    mayTrustOnePass = false;
    const memory = sensor.writableMemory();
    if (!memory) return undefined;
    return {
      unitSize: memory.unitSize,
      async write(current, wanted, onProgress) {
        // A blank sensor becomes the one whose dump it is given.
        if (history?.id.startsWith('no-id'))
          history = warnOnError(() => findSensorHistory({ model, bytes: calibrationIn(wanted) }));
        warnOnError(() => history?.savePlan(calibrationIn(wanted)));
        await memory.write(current, wanted, onProgress);
        keep(wanted);
      },
    };
  }

  const offeredMemory = sensor.offeredMemory?.bind(sensor);
  return {
    model,
    deviceId: sensor.deviceId,
    readMemory: (size, task) => kept(sensor.readMemory(size, { ...task, isKnown })),
    offeredMemory: offeredMemory && ((task) => kept(offeredMemory({ ...task, isKnown }))),
    writableMemory,
    stream: (memory, request) => sensor.stream(memory, request),
    checks: (task) => sensor.checks(task),
    close: () => sensor.close(),
  };
}
