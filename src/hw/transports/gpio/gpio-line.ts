import { errnoOf, htpaError, HtpaError, messageOf } from '../../../core/errors.js';

/** From the first instant, an `output` is high and a `lamp` low. A `button` is an input with a pull-up. */
export type Direction = 'output' | 'input' | 'lamp' | 'button';

/** What another thread needs to read a line. */
export interface LevelSource {
  fd: number;
  interface: 'sysfs' | 'chardev';
}

export interface GpioLine {
  /** The chip, the line and the interface, for `doctor`. */
  description: string;
  source: LevelSource;
  write(level: 0 | 1): void;
  read(): number;
  close(): void;
}

export interface GpioChip {
  /** Such as /dev/gpiochip0; sysfs does not always tell. */
  path?: string;
  label: string;
  lines: number;
}

/** Chip numbers change between kernels and boards; these labels do not. */
const PI_HEADER_LABELS = ['pinctrl-bcm2835', 'pinctrl-bcm2711', 'pinctrl-rp1'];

/** `wanted` is a label, a device, its name or its number. */
export function isNamed({ label, path }: Partial<GpioChip>, wanted: string): boolean {
  return label === wanted || [wanted, `/dev/${wanted}`, `/dev/gpiochip${wanted}`].includes(path ?? '');
}

/** Unless one is named, only a Raspberry Pi's header is assumed. */
export function isWanted(chip: GpioChip, wanted: string | undefined): boolean {
  return wanted === undefined ? PI_HEADER_LABELS.includes(chip.label) : isNamed(chip, wanted);
}

export function chooseChip<Chip extends GpioChip>(chips: Chip[], wanted: string | undefined, line: number): Chip {
  const chip = chips.find((each) => isWanted(each, wanted));
  if (!chip) {
    const present = chips.map(({ label, path }) => `${path ?? ''} ${label}`.trim()).join(', ') || 'none';
    throw htpaError(
      'no-gpio-chip',
      `There is no GPIO chip ${wanted ?? "with a Raspberry Pi's label"}. This board has: ${present}.`,
      'Name the chip that the sensor is wired to with --gpio-chip.',
    );
  }
  if (line < chip.lines) return chip;
  throw htpaError(
    'no-gpio-line',
    `GPIO chip ${chip.label} has no line ${line}.`,
    `Give the line's number on the chip, 0 to ${chip.lines - 1} (25 for GPIO25), not its sysfs or header-pin number.`,
  );
}

/** `holder` is the name that the holder gave the kernel, where that can be asked. */
export function busyError(line: number, holder?: string): HtpaError {
  const driverCure =
    'The SPI driver of a Raspberry Pi holds CE0 and CE1 (lines 8 and 7): use a spare pin, or free them with "dtoverlay=spi0-0cs".';
  const programCure = 'Stop the program that holds it, or use another pin. "sudo gpioinfo" shows which are free.';
  return htpaError(
    'gpio-busy',
    `GPIO line ${line} is busy: ${holder ? `"${holder}"` : 'a driver or another program'} holds it.`,
    holder ? (/^spi\d/.test(holder) ? driverCure : programCure) : `${programCure} ${driverCure}`,
  );
}

export function gpioError(line: number, cause: unknown): HtpaError {
  if (cause instanceof HtpaError) return cause;
  if (errnoOf(cause) === 'EBUSY') return busyError(line);
  return htpaError(
    'gpio-failed',
    `GPIO line ${line} failed: ${messageOf(cause)}.`,
    'Check the line number and --gpio-chip.',
  );
}
