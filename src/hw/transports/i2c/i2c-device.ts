// Finds the I2C device that the user named, and says what keeps it from being opened.
import { existsSync, readFileSync, realpathSync } from 'node:fs';
import { htpaError, messageOf, type HtpaError } from '../../../core/errors.js';
import type { OnStep } from '../../sensor.js';
import { assertPermitted, isRefusal, listNodes, permissionError } from '../device-node.js';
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
  if (isRefusal(cause)) return permissionError('i2c', path);
  return htpaError(
    'i2c-failed',
    `I2C failed on ${path}: ${messageOf(cause)}.`,
    'The adapter must be able to read 260 bytes after a repeated START; older drivers of USB bridges stop at 60. Look at "dmesg".',
  );
}

function withAdapterName(path: string): string {
  const file = `${path.replace('/dev', '/sys/class/i2c-dev')}/name`;
  return existsSync(file) ? `${path} (${readFileSync(file, 'utf8').trim()})` : path;
}

function missingI2cError(path: string): HtpaError {
  const present = listNodes('i2c').map(withAdapterName);
  // A Raspberry Pi has the buses of its HDMI ports even while the one on its header is off.
  const cures = [
    present.length > 0
      ? 'Name the one that the sensor is wired to with --i2c.'
      : 'Linux shows its buses only after "sudo modprobe i2c-dev".',
    (present.length === 0 || path === '/dev/i2c-1') &&
      'To enable I2C on the header of a Raspberry Pi, run "sudo raspi-config nonint do_i2c 0" and reboot.',
  ];
  const message = `There is no I2C device ${path}. This board has: ${present.join(', ') || 'none'}.`;
  return htpaError('no-i2c', message, cures.filter(Boolean).join(' '));
}

/** What can be checked without opening anything. */
export function inspectI2c({ i2c }: I2cWiring, onStep?: OnStep): I2cNode {
  if (i2c === undefined) {
    throw htpaError(
      'no-i2c-bus',
      'No I2C bus is named, and on another bus these addresses may belong to other chips.',
      'Add --i2c /dev/i2c-1, the bus on the header of a Raspberry Pi, or save it with "htpa config set i2c=/dev/i2c-1".',
    );
  }
  loadNative('koffi');
  onStep?.('native modules', 'koffi loads');
  const path = /^\d+$/.test(i2c) ? `/dev/i2c-${i2c}` : i2c;
  if (!existsSync(path)) throw missingI2cError(path);
  const pattern = /^\/dev\/i2c-(\d+)$/;
  const match = pattern.exec(path) ?? pattern.exec(realpathSync(path));
  if (!match) throw htpaError('bad-i2c', `${path} is not an I2C device.`, 'Give one like /dev/i2c-1.');
  onStep?.('I2C device', match[0]);
  assertPermitted(match[0], i2cError, onStep);
  return { path: match[0], bus: Number(match[1]) };
}
