import { HtpaError, rethrowing } from '../../../core/errors.js';
import { openChardevLine } from './gpio-chardev.js';
import { gpioError, type Direction, type GpioLine } from './gpio-line.js';
import { exportedError, findSysfsLine, mayExport, openSysfsLine } from './gpio-sysfs.js';

/**
 * The character device comes first, as the kernel frees its lines however the process ends. sysfs is for a line that
 * is exported already, and for a board whose character device we cannot use.
 */
export function openGpioLine(chip: string | undefined, line: number, direction: Direction): GpioLine {
  const attempt = (open: () => GpioLine): GpioLine | HtpaError => {
    try {
      return reportingErrors(open(), line);
    } catch (cause) {
      const error = gpioError(line, cause);
      // The other interface could only hide these.
      if (error.code === 'gpio-inverted' || (error.code === 'gpio-busy' && !sysfs?.wasExported)) throw error;
      return error;
    }
  };
  const sysfs = findSysfsLine(chip, line);
  const exported = sysfs?.wasExported ? attempt(() => openSysfsLine(sysfs, direction)) : undefined;
  if (exported && !(exported instanceof HtpaError)) return exported;
  const chardev = attempt(() => openChardevLine(chip, line, direction, sysfs?.chip.path));
  if (!(chardev instanceof HtpaError)) return chardev;
  if (sysfs && exported) throw exportedError(sysfs, exported.message);
  if (!sysfs || !mayExport()) throw chardev;
  const fresh = attempt(() => openSysfsLine(sysfs, direction));
  if (!(fresh instanceof HtpaError)) return fresh;
  throw new HtpaError({ ...chardev.toJSON(), message: `${chardev.message} Nor can sysfs be used. ${fresh.message}` });
}

function reportingErrors(gpio: GpioLine, line: number): GpioLine {
  const explain = (cause: unknown): HtpaError => gpioError(line, cause);
  return {
    ...gpio,
    write: (level) => rethrowing(explain, () => gpio.write(level)),
    read: () => rethrowing(explain, () => gpio.read()),
  };
}
