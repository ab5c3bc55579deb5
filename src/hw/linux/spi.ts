import { accessSync, constants, existsSync, realpathSync } from 'node:fs';
import { deviceError, errnoOf, messageOf, usageError, type HtpaError } from '../../core/errors.js';
import { loadNative } from './native.js';

export const DEFAULT_SPI = '/dev/spidev0.0';

interface SpiMessage {
  byteLength: number;
  sendBuffer: Buffer;
  receiveBuffer: Buffer;
  speedHz: number;
}

interface SpiHandle {
  transferSync(message: SpiMessage[]): void;
  closeSync(): void;
}

interface SpiPackage {
  openSync(bus: number, device: number, options: { mode: number; maxSpeedHz: number }): SpiHandle;
}

export interface SpiNode {
  path: string;
  bus: number;
  device: number;
}

export interface SpiPort {
  transfer(tx: Buffer, rx: Buffer, hz: number): void;
  close(): void;
}

export function loadSpiPackage(): SpiPackage {
  return loadNative<SpiPackage>('spi-device');
}

function spiError(path: string, cause: unknown): HtpaError {
  if (errnoOf(cause) === 'EACCES' || errnoOf(cause) === 'EPERM') {
    return deviceError(
      'no-permission',
      `No permission to use ${path}.`,
      'Join its group ("sudo usermod -aG spi,gpio $USER"), then log in again.',
    );
  }
  return deviceError(
    'spi-failed',
    `SPI failed on ${path}: ${messageOf(cause)}.`,
    'Check that no other driver has the device, and look at "dmesg".',
  );
}

export function findSpiNode(path: string): SpiNode {
  if (!existsSync(path)) {
    throw deviceError(
      'no-spidev',
      `There is no SPI device ${path}.`,
      'Enable SPI (on a Raspberry Pi: "sudo raspi-config nonint do_spi 0", then reboot), or name another device with --spi. To try htpa without a sensor, add --sim.',
    );
  }
  const pattern = /^\/dev\/spidev(\d+)\.(\d+)$/;
  const match = pattern.exec(path) ?? pattern.exec(realpathSync(path));
  if (!match) throw usageError('bad-spi', `${path} is not an SPI device.`, `Give one like ${DEFAULT_SPI}.`);
  return { path: match[0], bus: Number(match[1]), device: Number(match[2]) };
}

export function assertSpiPermitted({ path }: SpiNode): void {
  try {
    accessSync(path, constants.R_OK | constants.W_OK);
  } catch (cause) {
    throw spiError(path, cause);
  }
}

/** The synchronous calls cost a fortieth of the asynchronous ones. `noChipSelect` stays unset: some drivers refuse it. */
export function openSpi({ path, bus, device }: SpiNode, mode: 0 | 3, maxSpeedHz: number): SpiPort {
  const guarded = <Result>(action: () => Result): Result => {
    try {
      return action();
    } catch (cause) {
      throw spiError(path, cause);
    }
  };
  const spi = loadSpiPackage();
  const handle = guarded(() => spi.openSync(bus, device, { mode, maxSpeedHz }));
  return {
    transfer: (tx, rx, hz) =>
      guarded(() => handle.transferSync([{ byteLength: tx.length, sendBuffer: tx, receiveBuffer: rx, speedHz: hz }])),
    close: () => handle.closeSync(),
  };
}
