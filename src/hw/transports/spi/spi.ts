import { closeSync, existsSync, openSync, realpathSync } from 'node:fs';
import { htpaError, HtpaError, messageOf, rethrowing } from '../../../core/errors.js';
import { isRefusal, listNodes, permissionError } from '../device-node.js';
import { loadNative, tryNative } from '../native.js';
import { loadSystemCalls } from '../system-calls.js';
import { setSpiMode, SpiMessage } from './spidev.js';

export const DEFAULT_SPI = '/dev/spidev0.0';

interface SpiHandle {
  transferSync(messages: { byteLength: number; sendBuffer: Buffer; receiveBuffer: Buffer; speedHz: number }[]): void;
  closeSync(): void;
}

interface SpiPackage {
  openSync(bus: number, device: number, options: object): SpiHandle;
}

export interface SpiNode {
  path: string;
  bus: number;
  device: number;
}

export interface SpiPort {
  /** Missing where only spi-device could be loaded. */
  fd?: number;
  transfer(tx: Buffer, rx: Buffer, hz: number): void;
  close(): void;
}

/** koffi needs no compiler and allocates nothing, so spi-device is only the fall-back. */
export function chooseSpiPackage(): 'koffi' | 'spi-device' {
  if (!(tryNative('koffi') instanceof HtpaError)) return 'koffi';
  loadNative('spi-device');
  return 'spi-device';
}

export function spiError(path: string, cause: unknown): HtpaError {
  if (isRefusal(cause)) return permissionError('spi', path);
  return htpaError(
    'spi-failed',
    `SPI failed on ${path}: ${messageOf(cause)}.`,
    'Check that no other driver has the device, and look at "dmesg".',
  );
}

function missingSpiError(path: string): HtpaError {
  const present = listNodes('spi');
  // A Raspberry Pi 5 has another SPI bus even while the one on its header is off.
  const cures = [
    present.length > 0 && 'Name the one that the sensor is wired to with --spi.',
    (present.length === 0 || path === DEFAULT_SPI) &&
      'To enable SPI on the header of a Raspberry Pi, run "sudo raspi-config nonint do_spi 0" and reboot; elsewhere, add a spidev device to the device tree.',
    'To try htpa without a sensor, add --sim.',
  ];
  const message = `There is no SPI device ${path}. This board has: ${present.join(', ') || 'none'}.`;
  return htpaError('no-spidev', message, cures.filter(Boolean).join(' '));
}

export function findSpiNode(path: string): SpiNode {
  if (!existsSync(path)) throw missingSpiError(path);
  const pattern = /^\/dev\/spidev(\d+)\.(\d+)$/;
  const match = pattern.exec(path) ?? pattern.exec(realpathSync(path));
  if (!match) throw htpaError('bad-spi', `${path} is not an SPI device.`, `Give one like ${DEFAULT_SPI}.`);
  return { path: match[0], bus: Number(match[1]), device: Number(match[2]) };
}

function openWithKoffi({ path }: SpiNode, mode: 0 | 3): SpiPort {
  const calls = loadSystemCalls();
  const fd = openSync(path, 'r+');
  try {
    setSpiMode(calls, fd, mode);
  } catch (error) {
    closeSync(fd);
    throw error;
  }
  const message = new SpiMessage(calls, fd);
  return {
    fd,
    transfer(tx, rx, hz) {
      message.tx.set(tx);
      message.send(tx.length, hz);
      message.rx.copy(rx, 0, 0, tx.length);
    },
    close: () => closeSync(fd),
  };
}

/** The synchronous calls cost a fortieth of the asynchronous ones. `noChipSelect` stays unset: some drivers refuse it. */
function openWithSpiDevice({ bus, device }: SpiNode, mode: 0 | 3): SpiPort {
  const options = { mode, bitsPerWord: 8, lsbFirst: false, threeWire: false, loopback: false, ready: false };
  const handle = loadNative<SpiPackage>('spi-device').openSync(bus, device, options);
  return {
    transfer: (tx, rx, hz) =>
      handle.transferSync([{ byteLength: tx.length, sendBuffer: tx, receiveBuffer: rx, speedHz: hz }]),
    close: () => handle.closeSync(),
  };
}

export function openSpi(node: SpiNode, mode: 0 | 3): SpiPort {
  const open = chooseSpiPackage() === 'koffi' ? openWithKoffi : openWithSpiDevice;
  const explain = (cause: unknown): HtpaError => spiError(node.path, cause);
  const port = rethrowing(explain, () => open(node, mode));
  return { ...port, transfer: (tx, rx, hz) => rethrowing(explain, () => port.transfer(tx, rx, hz)) };
}
