// The SPI character device, as in linux/spi/spidev.h.
import type { SystemCalls } from '../system-calls.js';

const IOCTL = { readMode: 0x80016b01, writeMode: 0x40016b01, writeBits: 0x40016b03, message: 0x40206b00 };
const MESSAGE = { size: 32, tx: 0, rx: 8, length: 16, hz: 20 };
/** The polarity of the chip select, and its absence, belong to the board. */
const BOARD_MODE_BITS = 0x04 | 0x40;
const MOST_BYTES = 4096;

/** The settings outlive the program that made them, so bit order, loop-back and word size are all set anew. */
export function setSpiMode({ ioctl }: SystemCalls, fd: number, mode: 0 | 3): void {
  const byte = Buffer.alloc(1);
  ioctl(fd, IOCTL.readMode, byte);
  ioctl(fd, IOCTL.writeMode, byte.fill((byte[0] & BOARD_MODE_BITS) | mode));
  ioctl(fd, IOCTL.writeBits, byte.fill(8));
}

/** Transfers between two buffers that never move, so that a transfer allocates nothing. */
export class SpiMessage {
  readonly tx = Buffer.alloc(MOST_BYTES);
  readonly rx = Buffer.alloc(MOST_BYTES);
  private readonly message = Buffer.alloc(MESSAGE.size);

  constructor(
    private readonly calls: SystemCalls,
    private readonly fd: number,
  ) {
    this.message.writeBigUInt64LE(calls.addressOf(this.tx), MESSAGE.tx);
    this.message.writeBigUInt64LE(calls.addressOf(this.rx), MESSAGE.rx);
  }

  send(length: number, hz: number): void {
    if (length > MOST_BYTES) throw new RangeError(`a message of ${length} bytes`);
    this.message.writeUInt32LE(length, MESSAGE.length);
    this.message.writeUInt32LE(hz, MESSAGE.hz);
    this.calls.ioctl(this.fd, IOCTL.message, this.message);
  }
}
