// The GPIO character device, version 2, as in linux/gpio.h.
import { closeSync, openSync, readdirSync } from 'node:fs';
import { getSystemErrorName } from 'node:util';
import { chooseChip, type Direction, type GpioChip, type GpioLine } from './gpio-line.js';
import { loadNative } from './native.js';

const IOCTL = { chipInfo: 0x8044b401, getLine: 0xc250b407, getValues: 0xc010b40e, setValues: 0xc010b40f };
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

type Ioctl = (fd: number, request: number, argument: Buffer) => void;

interface KoffiPackage {
  load(path: null): { func(declaration: string): (...values: Parameters<Ioctl>) => number };
  errno(): number;
}

function loadIoctl(): Ioctl {
  const koffi = loadNative<KoffiPackage>('koffi');
  // The process's own symbols, whichever C library that is.
  const ioctl = koffi.load(null).func('int ioctl(int fd, unsigned long request, void *argument)');
  return (fd, request, argument) => {
    if (ioctl(fd, request, argument) >= 0) return;
    const code = getSystemErrorName(-koffi.errno());
    throw Object.assign(new Error(`ioctl gave ${code}`), { code });
  };
}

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

export function openChardevLine(wantedChip: string | undefined, line: number, direction: Direction): GpioLine {
  const ioctl = loadIoctl();
  const chip = chooseChip(listChips(ioctl), wantedChip, line);
  const fd = ioctlOnChip(ioctl, chip.path, IOCTL.getLine, lineRequest(line, direction)).readInt32LE(LINE_REQUEST.fd);
  const values = Buffer.alloc(LINE_VALUES.size);
  values[LINE_VALUES.mask] = 1;
  return {
    description: `line ${line} of ${chip.label}, through ${chip.path}`,
    write(level) {
      values[LINE_VALUES.bits] = level;
      ioctl(fd, IOCTL.setValues, values);
    },
    read() {
      ioctl(fd, IOCTL.getValues, values);
      return values[LINE_VALUES.bits] & 1;
    },
    close: () => closeSync(fd),
  };
}
