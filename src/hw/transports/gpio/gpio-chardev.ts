// The GPIO character device, version 2, as in linux/gpio.h.
import { closeSync, openSync } from 'node:fs';
import { errnoOf } from '../../../core/errors.js';
import { ifPossible } from '../../../formats/io/file-errors.js';
import { isRefusal, listNodes, permissionError } from '../device-node.js';
import { loadSystemCalls, type SystemCalls } from '../system-calls.js';
import {
  busyError,
  chooseChip,
  isNamed,
  isWanted,
  type Direction,
  type GpioChip,
  type GpioLine,
  type LevelSource,
} from './gpio-line.js';

/** `getValues` is made signed because a larger number would be boxed at every poll, and the garbage costs frames. */
const IOCTL = {
  chipInfo: 0x8044b401,
  lineInfo: 0xc100b405,
  getLine: 0xc250b407,
  getValues: 0xc010b40e | 0,
  setValues: 0xc010b40f,
};
const NAME_BYTES = 32;
const CHIP_INFO = { size: 68, label: 32, lines: 64 };
const LINE_INFO = { size: 256, consumer: 32, offset: 64 };
const LINE_REQUEST = {
  size: 592,
  offset: 0,
  consumer: 256,
  flags: 288,
  attributeCount: 296,
  attributeId: 320,
  attributeValues: 328,
  attributeMask: 336,
  lineCount: 560,
  fd: 588,
};
const LINE_VALUES = { size: 16, bits: 0, mask: 8 };
const [INPUT, OUTPUT, PULL_UP, PULL_DOWN] = [1 << 2, 1 << 3, 1 << 8, 1 << 9];
/** A kernel may turn a released output into an input. Its pull outlasts us, and then keeps it at rest. */
const FLAGS: Record<Direction, number> = {
  input: INPUT,
  button: INPUT | PULL_UP,
  output: OUTPUT | PULL_UP,
  lamp: OUTPUT | PULL_DOWN,
};
const ATTRIBUTE_OUTPUT_VALUES = 2;

type Ioctl = SystemCalls['ioctl'];

function ioctlOnChip(ioctl: Ioctl, path: string, request: number, argument: Buffer): Buffer {
  const fd = openSync(path, 'r+');
  try {
    ioctl(fd, request, argument);
    return argument;
  } finally {
    closeSync(fd);
  }
}

function textAt(buffer: Buffer, start: number): string {
  return buffer.toString('latin1', start, start + NAME_BYTES).split('\0')[0];
}

/** `refused` are the devices that we may not open, and whose labels we therefore do not know. */
function listChips(ioctl: Ioctl): { chips: Required<GpioChip>[]; refused: string[] } {
  const refused: string[] = [];
  const chips = listNodes('gpio').flatMap((path) => {
    try {
      const info = ioctlOnChip(ioctl, path, IOCTL.chipInfo, Buffer.alloc(CHIP_INFO.size));
      return [{ path, label: textAt(info, CHIP_INFO.label), lines: info.readUInt32LE(CHIP_INFO.lines) }];
    } catch (cause) {
      if (isRefusal(cause)) refused.push(path);
      return [];
    }
  });
  return { chips, refused };
}

function holderOf(ioctl: Ioctl, path: string, line: number): string | undefined {
  const info = Buffer.alloc(LINE_INFO.size);
  info.writeUInt32LE(line, LINE_INFO.offset);
  return ifPossible(() => textAt(ioctlOnChip(ioctl, path, IOCTL.lineInfo, info), LINE_INFO.consumer));
}

function requestLine(ioctl: Ioctl, path: string, line: number, direction: Direction): number {
  try {
    return ioctlOnChip(ioctl, path, IOCTL.getLine, lineRequest(line, direction)).readInt32LE(LINE_REQUEST.fd);
  } catch (cause) {
    throw errnoOf(cause) === 'EBUSY' ? busyError(line, holderOf(ioctl, path, line)) : cause;
  }
}

function lineRequest(line: number, direction: Direction): Buffer {
  const request = Buffer.alloc(LINE_REQUEST.size);
  request.writeUInt32LE(line, LINE_REQUEST.offset);
  request.write('htpa', LINE_REQUEST.consumer);
  request.writeUInt32LE(FLAGS[direction], LINE_REQUEST.flags);
  request.writeUInt32LE(1, LINE_REQUEST.lineCount);
  if (FLAGS[direction] & OUTPUT) {
    request.writeUInt32LE(1, LINE_REQUEST.attributeCount);
    request.writeUInt32LE(ATTRIBUTE_OUTPUT_VALUES, LINE_REQUEST.attributeId);
    request.writeUInt32LE(Number(direction === 'output'), LINE_REQUEST.attributeValues);
    request.writeUInt32LE(1, LINE_REQUEST.attributeMask);
  }
  return request;
}

function lineValues(): Buffer {
  return Buffer.alloc(LINE_VALUES.size).fill(1, LINE_VALUES.mask, LINE_VALUES.mask + 1);
}

/** Reads the level of an open line, on any thread, without allocating. */
export function levelReader({ ioctl, readFirst }: SystemCalls, { fd, interface: kind }: LevelSource): () => number {
  const values = lineValues();
  return () => {
    // In sysfs the level is the character 0 or 1, whose lowest bit says the same.
    if (kind === 'sysfs') readFirst(fd, values);
    else ioctl(fd, IOCTL.getValues, values);
    return values[LINE_VALUES.bits] & 1;
  };
}

/** Undefined if there is no such character device, or it cannot be asked. */
export function labelOfDevice(wanted: string): string | undefined {
  return ifPossible(() => listChips(loadSystemCalls().ioctl))?.chips.find((chip) => isNamed(chip, wanted))?.label;
}

/** `likelyPath` is the chip's device according to sysfs, which anyone may read. */
export function openChardevLine(
  wantedChip: string | undefined,
  line: number,
  direction: Direction,
  likelyPath?: string,
): GpioLine {
  const calls = loadSystemCalls();
  const { ioctl } = calls;
  const { chips, refused } = listChips(ioctl);
  if (refused.length > 0 && !chips.some((chip) => isWanted(chip, wantedChip))) {
    const named = refused.find((path) => isNamed({ path }, likelyPath ?? wantedChip ?? ''));
    throw permissionError('gpio', named ?? refused[0]);
  }
  const chip = chooseChip(chips, wantedChip, line);
  const fd = requestLine(ioctl, chip.path, line, direction);
  const source: LevelSource = { fd, interface: 'chardev' };
  const values = lineValues();
  return {
    description: `line ${line} of ${chip.label}, through ${chip.path}`,
    source,
    write(level) {
      values[LINE_VALUES.bits] = level;
      ioctl(fd, IOCTL.setValues, values);
    },
    read: levelReader(calls, source),
    close: () => closeSync(fd),
  };
}
