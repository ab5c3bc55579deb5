import type { HtpaError } from '../../../core/errors.js';
import { openChardevLine } from './gpio-chardev.js';
import { gpioError, type Direction, type GpioLine } from './gpio-line.js';
import { hasSysfsGpio, openSysfsLine } from './gpio-sysfs.js';

/** Through sysfs where the kernel has it, else or failing that through the character device. */
export function openGpioLine(chip: string | undefined, line: number, direction: Direction): GpioLine {
  const errors: HtpaError[] = [];
  for (const open of hasSysfsGpio() ? [openSysfsLine, openChardevLine] : [openChardevLine]) {
    try {
      return reportingErrors(open(chip, line, direction), line);
    } catch (cause) {
      const error = gpioError(line, cause);
      if (error.code === 'gpio-inverted') throw error;
      errors.push(error);
    }
  }
  // An unbuilt onoff matters only if the character device has nothing more definite to say.
  const vague = ['gpio-failed', 'no-gpio-chip', 'no-native-module'];
  throw errors.find(({ code }) => !vague.includes(code)) ?? errors[errors.length - 1];
}

function reportingErrors(gpio: GpioLine, line: number): GpioLine {
  const guarded = <Result>(action: () => Result): Result => {
    try {
      return action();
    } catch (cause) {
      throw gpioError(line, cause);
    }
  };
  return { ...gpio, write: (level) => guarded(() => gpio.write(level)), read: () => guarded(() => gpio.read()) };
}
