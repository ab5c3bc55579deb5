// Finds the I2C device that the user named, and says what keeps it from being opened.
import { accessSync, constants, existsSync, realpathSync } from 'node:fs';
import { deviceError, errnoOf, messageOf, usageError, type HtpaError } from '../../../core/errors.js';
import type { OnStep } from '../../sensor.js';
import { loadNative } from '../native.js';

export interface I2cWiring {
  /** Such as /dev/i2c-1. */
  i2c?: string;
}

export interface I2cNode {
  path: string;
  bus: number;
}

export function i2cError(path: string, cause: unknown): HtpaError {
  if (errnoOf(cause) === 'EACCES' || errnoOf(cause) === 'EPERM')
    return deviceError(
      'no-permission',
      `No permission to use ${path}.`,
      'Join its group ("sudo usermod -aG i2c $USER"), then log in again.',
    );
  return deviceError(
    'i2c-failed',
    `I2C failed on ${path}: ${messageOf(cause)}.`,
    'The adapter must be able to read 260 bytes after a repeated START; older drivers of USB bridges stop at 60. Look at "dmesg".',
  );
}

/** What can be checked without opening anything. */
export function inspectI2c({ i2c }: I2cWiring, onStep?: OnStep): I2cNode {
  if (i2c === undefined) {
    throw usageError(
      'no-i2c-bus',
      'No I2C bus is named, and on another bus these addresses may belong to other chips.',
      'Add --i2c /dev/i2c-1, the bus on the header of a Raspberry Pi, or save it with "htpa config set i2c=/dev/i2c-1".',
    );
  }
  loadNative('koffi');
  onStep?.('native modules', 'koffi loads');
  const path = /^\d+$/.test(i2c) ? `/dev/i2c-${i2c}` : i2c;
  if (!existsSync(path)) {
    throw deviceError(
      'no-i2c',
      `There is no I2C device ${path}.`,
      'Enable I2C (on a Raspberry Pi: "sudo raspi-config nonint do_i2c 0", then reboot; elsewhere "sudo modprobe i2c-dev"). "i2cdetect -l" lists the buses without touching them.',
    );
  }
  const pattern = /^\/dev\/i2c-(\d+)$/;
  const match = pattern.exec(path) ?? pattern.exec(realpathSync(path));
  if (!match) throw usageError('bad-i2c', `${path} is not an I2C device.`, 'Give one like /dev/i2c-1.');
  onStep?.('I2C device', match[0]);
  try {
    accessSync(match[0], constants.R_OK | constants.W_OK);
  } catch (cause) {
    throw i2cError(match[0], cause);
  }
  onStep?.('permissions', `${match[0]} can be read and written`);
  return { path: match[0], bus: Number(match[1]) };
}
