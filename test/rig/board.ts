// A Linux board with a socket for one sensor. It answers the calls that preload.c passes on.
import { rmSync } from 'node:fs';
import { constants } from 'node:os';
import { join } from 'node:path';
import { CHIP, GpioChip, SystemError } from './gpio.js';
import { SysfsGpio, writeFiles } from './sysfs.js';

/** No real board has these nodes or this chip, so htpa reaches no hardware even if the library fails to load. */
export const SPI = '/dev/spidev90.0';
export const I2C = '/dev/i2c-90';
const GPIO = '/dev/gpiochip90';
export const LINES = { select: 25, ready: 24, start: 17, pass: 22, fail: 27 };

/** The device tree gives 400 kHz as a big-endian word. */
const I2C_CLOCK = Buffer.of(0x00, 0x06, 0x1a, 0x80);
const fromHex = (text) => Buffer.from(text, 'hex');

export class Board {
  /** Undefined while the socket is empty. */
  sensor;
  gpio = new GpioChip();
  /** Whatever the kernel would refuse, or a sensor must not be sent. */
  violations = [];
  /** The I2C addresses that a kernel driver owns. */
  claimed = [];
  /** As another program may have left them: SPI_CPHA, SPI_LSB_FIRST and SPI_LOOP, with 16-bit words. */
  spi = { mode: 0x01 | 0x08 | 0x20, bits: 16 };

  constructor(folder) {
    this.folder = folder;
    writeFiles(folder, {
      [SPI]: '',
      [I2C]: '',
      [GPIO]: '',
      '/sys/class/i2c-dev/i2c-90/name': 'The rig\n',
      '/sys/bus/i2c/devices/i2c-90/of_node/clock-frequency': I2C_CLOCK,
    });
    this.sysfs = new SysfsGpio(folder, this.gpio);
    this.gpio.outputs[LINES.select] = (level) => this.sensor?.setEnable(level);
    this.gpio.inputs[LINES.ready] = () => this.sensor?.notReady() ?? 1;
  }

  removeGpioDevice() {
    rmSync(join(this.folder, GPIO));
  }

  /** Each gives nothing, or the call's result and its data. */
  calls = {
    refuse(what) {
      throw new Error(what);
    },
    close: (file) => void (file.startsWith('line/') && this.gpio.release(Number(file.split('/')[1]))),
    read: (path) => [1, Buffer.from(this.sysfs.read(path))],
    write: (path, hex) => (this.sysfs.write(path, fromHex(hex).toString()), [hex.length / 2]),
    spiMode: () => [0, Buffer.of(this.spi.mode)],
    spiSet: (settings) => void Object.assign(this.spi, settings),
    spiTransfer: (hex, hz) => {
      const tx = fromHex(hex);
      return [tx.length, this.sensor?.spi(tx, { ...this.spi, hz }) ?? tx.fill(0xff)];
    },
    i2cClaim: (address) => {
      if (this.claimed.includes(address)) throw new SystemError('EBUSY');
    },
    i2cTransfer: (address, hex, length) => {
      if (!this.sensor) throw new SystemError('ENXIO');
      return [0, this.sensor.i2c(address, fromHex(hex), length)];
    },
    chipInfo: () => [CHIP.lines, Buffer.from(CHIP.label)],
    lineHolder: (line) => [0, Buffer.from(this.gpio.held.get(line)?.holder ?? '')],
    lineRequest: (line, settings) => this.gpio.request(line, settings),
    lineSet: (line, level) => this.gpio.set(line, level),
    lineGet: (line) => [this.gpio.get(line)],
  };

  answer(question) {
    try {
      const [name, ...values] = JSON.parse(question);
      const [result, data] = this.calls[name](...values) ?? [0];
      return `${result} ${data?.toString('hex') ?? ''}\n`;
    } catch (error) {
      if (error instanceof SystemError) return `${-constants.errno[error.message]} \n`;
      this.violations.push(error.message);
      return `${-constants.errno.EINVAL} \n`;
    }
  }
}
