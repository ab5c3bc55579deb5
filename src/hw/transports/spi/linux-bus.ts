import { htpaError, HtpaError } from '../../../core/errors.js';
import type { Warn } from '../../../core/findings.js';
import type { SpiWire } from '../../../core/models/model.js';
import { sleepSync } from '../../../core/task.js';
import type { OnStep } from '../../sensor.js';
import type { Bus } from '../bus.js';
import { assertPermitted } from '../device-node.js';
import type { GpioLine } from '../gpio/gpio-line.js';
import { openGpioLine } from '../gpio/gpio.js';
import { lockBus } from '../lock.js';
import { tryNative } from '../native.js';
import { startPump } from './pump.js';
import { chooseSpiPackage, DEFAULT_SPI, findSpiNode, openSpi, spiError, type SpiNode } from './spi.js';

export interface Wiring {
  /** /dev/spidev0.0 by default. */
  spi?: string;
  /** The line of EE_Enable. */
  selectGpio?: number;
  /** The line of the module's #VD. */
  readyGpio?: number;
  /** A label or a device; found by itself on a Raspberry Pi. */
  gpioChip?: string;
}

/** What can be checked without opening anything. */
export function inspectBoard({ spi = DEFAULT_SPI }: Wiring, onStep?: OnStep): SpiNode {
  const loaded = chooseSpiPackage();
  onStep?.('native modules', `${loaded} loads`);
  const node = findSpiNode(spi);
  onStep?.('SPI device', node.path);
  assertPermitted(node.path, spiError, onStep);
  return node;
}

/** One package is enough for most boards, but the lack of another should be known before it is needed. */
export function warnOfMissingPackages(warn: Warn): void {
  const effects = {
    koffi: 'SPI goes through spi-device, which loses more frames of the 32x31 module, and GPIO needs sysfs.',
    'spi-device': 'It is only needed where koffi does not load.',
    onoff: 'It is only needed for a GPIO line that is exported in sysfs, or where koffi does not load.',
  } as const;
  for (const name of ['koffi', 'spi-device', 'onoff'] as const) {
    const error = tryNative(name);
    if (error instanceof HtpaError) warn(error.code, `${error.message} ${effects[name]} ${error.hint}`);
  }
}

function assertWired(wire: SpiWire, { selectGpio, readyGpio }: Wiring): void {
  const [pin, setting, line] =
    wire.line === 'ready' ? ['#VD', 'ready-gpio', readyGpio] : ['EE_Enable', 'select-gpio', selectGpio];
  if (line !== undefined) return;
  throw htpaError(
    'no-gpio',
    `No GPIO line is named for ${pin}.`,
    `Wire ${pin} to a spare pin and give its line with --${setting}, or save it with "htpa config set ${setting}=LINE".`,
  );
}

export async function openLinuxBus(wire: SpiWire, wiring: Wiring, onStep?: OnStep): Promise<Bus> {
  assertWired(wire, wiring);
  const node = inspectBoard(wiring);
  const releases = [await lockBus(node.path, `spi${node.bus}`)];
  // A release that fails must not keep the lines and the lock from theirs.
  const close = (): void => {
    try {
      releases.pop()?.();
    } finally {
      if (releases.length > 0) close();
    }
  };
  const openLine = (pin: string, line: number | undefined, direction: 'output' | 'input'): GpioLine | undefined => {
    if (line === undefined) return undefined;
    const gpio = openGpioLine(wiring.gpioChip, line, direction);
    releases.push(() => gpio.close());
    onStep?.('GPIO', `${pin} on ${gpio.description}`);
    return gpio;
  };
  try {
    // A module has no EE_Enable. If a line is named all the same, an array may be on the bus: shield its memory.
    const select = openLine('EE_Enable', wiring.selectGpio, 'output');
    const ready = openLine('#VD', wire.line === 'ready' ? wiring.readyGpio : undefined, 'input');
    const spi = openSpi(node, wire.mode);
    const spiFd = spi.fd;
    releases.push(
      () => spi.close(),
      () => select?.write(1),
    );
    return {
      transfer: (tx, rx, speed) => spi.transfer(tx, rx, speed),
      select: (target) => select?.write(target === 'sensor' ? 1 : 0),
      isReady: () => ready?.read() === 0,
      startPump:
        ready && spiFd !== undefined
          ? (hz) => startPump({ spiFd, ready: ready.source, hz }, (cause) => spiError(node.path, cause))
          : undefined,
      now: () => performance.now(),
      sleep: sleepSync,
      close,
    };
  } catch (error) {
    close();
    throw error;
  }
}
