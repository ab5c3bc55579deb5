// The GPIO character device, version 2, as in linux/gpio.h.
import { closeSync, openSync, readdirSync } from 'node:fs';
import { loadSystemCalls, type SystemCalls } from '../system-calls.js';
import { chooseChip, isNamed, type Direction, type GpioChip, type GpioLine, type LevelSource } from './gpio-line.js';

/** `getValues` is made signed because a larger number would be boxed at every poll, and the garbage costs frames. */
const IOCTL = { chipInfo: 0x8044b401, getLine: 0xc250b407, getValues: 0xc010b40e | 0, setValues: 0xc010b40f };
const CHIP_INFO = { size: 68, label: 32, lines: 64 };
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
const FLAGS: Record<Direction, number> = { input: 1 << 2, output: 1 << 3 };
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

/** A chip that we may not open only matters if no other can be opened. */
function listChips(ioctl: Ioctl): Required<GpioChip>[] {
  const paths = readdirSync('/dev').flatMap((name) => (/^gpiochip\d+$/.test(name) ? [`/dev/${name}`] : []));
  const failures: Error[] = [];
  const chips = paths.flatMap((path) => {
    try {
      const info = ioctlOnChip(ioctl, path, IOCTL.chipInfo, Buffer.alloc(CHIP_INFO.size));
      const [label] = info.toString('latin1', CHIP_INFO.label, CHIP_INFO.lines).split('\0');
      return [{ path, label, lines: info.readUInt32LE(CHIP_INFO.lines) }];
    } catch (cause) {
      failures.push(cause as Error);
      return [];
    }
  });
  if (chips.length === 0 && failures.length > 0) throw failures[0];
  return chips;
}

function lineRequest(line: number, direction: Direction): Buffer {
  const request = Buffer.alloc(LINE_REQUEST.size);
  request.writeUInt32LE(line, LINE_REQUEST.offset);
  request.write('htpa', LINE_REQUEST.consumer);
  request.writeUInt32LE(FLAGS[direction], LINE_REQUEST.flags);
  request.writeUInt32LE(1, LINE_REQUEST.lineCount);
  if (direction === 'output') {
    request.writeUInt32LE(1, LINE_REQUEST.attributeCount);
    request.writeUInt32LE(ATTRIBUTE_OUTPUT_VALUES, LINE_REQUEST.attributeId);
    request.writeUInt32LE(1, LINE_REQUEST.attributeValues);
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
  try {
    return listChips(loadSystemCalls().ioctl).find((chip) => isNamed(chip, wanted))?.label;
  } catch {
    return undefined;
  }
}

export function openChardevLine(wantedChip: string | undefined, line: number, direction: Direction): GpioLine {
  const calls = loadSystemCalls();
  const { ioctl } = calls;
  const chip = chooseChip(listChips(ioctl), wantedChip, line);
  const fd = ioctlOnChip(ioctl, chip.path, IOCTL.getLine, lineRequest(line, direction)).readInt32LE(LINE_REQUEST.fd);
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
