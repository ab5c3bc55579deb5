// The image that the size of a correction is measured from, so that small steps cannot add up to a large one.
import { join } from 'node:path';
import { readHeader } from '../../core/calibration/fields.js';
import { sensorFingerprint } from '../../core/calibration/same-sensor.js';
import { asHtpaError } from '../../core/errors.js';
import type { Warn } from '../../core/findings.js';
import type { Memory } from '../../core/models/model.js';
import { dataFolder, exists, makeFolder } from '../../formats/io/folders.js';
import { RunFiles } from '../../formats/io/run-files.js';
import { load, SensorHistory } from '../../session/history/store.js';
import { isSound } from '../../session/history/trusted-copy.js';

const originsFolder = (): string => join(dataFolder(), 'origins');

/** An image has no room to say where it came from. This name stays when it is copied, restored or given other trims. */
function originPath(corrected: Memory): string {
  const { globalGain, globalOff } = readHeader(corrected);
  return join(originsFolder(), `${sensorFingerprint(corrected)}-gain${globalGain}-offset${globalOff}.bin`);
}

/** The oldest known image of the sensor: in its history, in its capture, or behind an earlier correction. */
export function factoryImage(start: Memory, inCapture: Memory | undefined): Memory {
  const { model } = start;
  const copies = SensorHistory.namedAfter(start).copies();
  const known = [copies.findLast(({ origin }) => origin === 'accepted'), ...copies, inCapture];
  const isOfSensor = (bytes: Uint8Array): boolean =>
    isSound(model, bytes) && sensorFingerprint({ model, bytes }) === sensorFingerprint(start);
  const { bytes } = known.find((each) => each && isOfSensor(each.bytes)) ?? start;
  const path = originPath({ model, bytes });
  return { model, bytes: exists(path) ? load(path) : bytes };
}

export function keepFactoryImage(factory: Memory, corrected: Memory, warn: Warn): void {
  const path = originPath(corrected);
  try {
    if (path === originPath(factory) || exists(path)) return;
    makeFolder(originsFolder());
    new RunFiles().write(path, factory.bytes, { durable: true });
  } catch (error) {
    const { message } = asHtpaError(error);
    warn('factory-image-unknown', `A later correction may not know the image that this one came from. ${message}`);
  }
}
