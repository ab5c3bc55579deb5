// Linux's i2c-dev. Other chips share these addresses, so the bus is never guessed or scanned.
import { closeSync, openSync, readFileSync } from 'node:fs';
import { errnoOf, htpaError, HtpaError } from '../../../core/errors.js';
import type { I2cWire } from '../../../core/models/model.js';
import { sleepSync } from '../../../core/task.js';
import { hex } from '../../../core/text.js';
import { ifPossible } from '../../../formats/io/file-errors.js';
import type { OnStep } from '../../sensor.js';
import { BrokenTransfer, type Bus } from '../bus.js';
import { lockBus } from '../lock.js';
import { loadSystemCalls, type SystemCalls } from '../system-calls.js';
import { i2cError, inspectI2c, type I2cNode, type I2cWiring } from './i2c-device.js';

const IOCTL = { slave: 0x0703, functions: 0x0705, readWrite: 0x0707 };
const PLAIN_I2C = 1;
const READ_FLAG = 1;
const ARRAY_ADDRESS = 0x1a;
/** Adapters differ in how they report a missing acknowledge, a lost arbitration or a held clock. */
const WIRE_ERRORS = ['EREMOTEIO', 'ENXIO', 'EIO', 'EAGAIN', 'ETIMEDOUT'];
const POINTER_BYTES = ['arm', 'ia32'].includes(process.arch) ? 4 : 8;
const MESSAGE_BYTES = 8 + POINTER_BYTES;
/** In one buffer, whose address the kernel is given: the call, two messages, and their data. */
const AT = { messages: 16, tx: 64, rx: 128, end: 1024 };

function assertUsable(calls: SystemCalls, fd: number, { path }: I2cNode, addresses: number[]): void {
  const functions = Buffer.alloc(8);
  calls.ioctl(fd, IOCTL.functions, functions);
  if (!(functions[0] & PLAIN_I2C)) {
    throw htpaError(
      'smbus-only',
      `${path} is an SMBus-only adapter, which reads 32 bytes at most. Nothing was sent.`,
      'Use the I2C pins of a board such as a Raspberry Pi, or a USB bridge such as the CP2112.',
    );
  }
  for (const address of addresses) {
    try {
      // I2C_RDWR does not look who owns an address.
      calls.ioctlWithValue(fd, IOCTL.slave, address);
    } catch (cause) {
      if (errnoOf(cause) !== 'EBUSY') throw cause;
      throw htpaError(
        'address-claimed',
        `A kernel driver owns the address ${hex(address, 2)} on ${path}. Nothing was sent.`,
        'Is this the right bus? Audio codecs and EEPROMs use these addresses. If it is, put the sensor on another bus, or remove that driver or its overlay.',
      );
    }
  }
}

/** One write, or one write and one read: all that every adapter can do. */
function transferrer(calls: SystemCalls, fd: number): (address: number, tx: Buffer, rx: Buffer) => void {
  const space = Buffer.alloc(AT.end);
  const base = calls.addressOf(space);
  const point = (at: number, to: number): number =>
    POINTER_BYTES === 8 ? space.writeBigUInt64LE(base + BigInt(to), at) : space.writeUInt32LE(Number(base) + to, at);
  const [write, read] = [AT.messages, AT.messages + MESSAGE_BYTES];
  point(0, AT.messages);
  point(write + 8, AT.tx);
  point(read + 8, AT.rx);
  space.writeUInt16LE(READ_FLAG, read + 2);
  return (address, tx, rx) => {
    space.writeUInt32LE(rx.length > 0 ? 2 : 1, POINTER_BYTES);
    space.writeUInt16LE(address, write);
    space.writeUInt16LE(tx.length, write + 4);
    space.writeUInt16LE(address, read);
    space.writeUInt16LE(rx.length, read + 4);
    space.set(tx, AT.tx);
    calls.ioctl(fd, IOCTL.readWrite, space);
    space.copy(rx, 0, AT.rx, AT.rx + rx.length);
  };
}

/** Only the array's address and the named model's memory address can be reached through it. */
export async function openI2cBus({ memoryAddress }: I2cWire, wiring: I2cWiring, onStep?: OnStep): Promise<Bus> {
  const node = inspectI2c(wiring);
  const releases = [await lockBus(node.path, `i2c${node.bus}`)];
  const close = (): void => releases.splice(0).forEach((release) => release());
  try {
    const calls = loadSystemCalls();
    const fd = openSync(node.path, 'r+');
    releases.unshift(() => closeSync(fd));
    assertUsable(calls, fd, node, [ARRAY_ADDRESS, memoryAddress]);
    const name = ifPossible(() => readFileSync(`/sys/class/i2c-dev/i2c-${node.bus}/name`).toString().trim());
    onStep?.('adapter', `${name ?? 'it'} can do plain I2C, and no driver owns the addresses`);
    const clockFile = `/sys/bus/i2c/devices/i2c-${node.bus}/of_node/clock-frequency`;
    const send = transferrer(calls, fd);
    let address = ARRAY_ADDRESS;
    return {
      adapter: name,
      fixedHz: ifPossible(() => readFileSync(clockFile).readUInt32BE()) || undefined,
      transfer(tx, rx) {
        try {
          send(address, tx, rx);
        } catch (cause) {
          throw WIRE_ERRORS.includes(errnoOf(cause) ?? '') ? new BrokenTransfer() : i2cError(node.path, cause);
        }
      },
      select: (target) => void (address = target === 'sensor' ? ARRAY_ADDRESS : memoryAddress),
      isReady: () => false,
      now: () => performance.now(),
      sleep: sleepSync,
      close,
    };
  } catch (cause) {
    close();
    throw cause instanceof HtpaError ? cause : i2cError(node.path, cause);
  }
}
