// From flags and settings to the options of operations.
import { usageError } from '../core/errors.js';
import type { Warn } from '../core/findings.js';
import { TRIM_NAMES, type Trims } from '../core/models/trims.js';
import type { MemoryOptions } from '../operations/memory/memory.js';
import type { HistoryOptions } from '../session/history/trusted-copy.js';
import type { OutputsOptions } from '../session/outputs.js';
import type { FileOptions, SourceOptions } from '../session/sources.js';
import type { deviceFlags, FlagValues, frameFlags, inputFlags, outputFlags, selectionFlags } from './flags.js';
import { Settings } from './settings/settings.js';

type DeviceFlags = FlagValues<typeof deviceFlags>;
type SourceFlags = FlagValues<typeof frameFlags & typeof inputFlags> &
  DeviceFlags & { 'skip-damaged'?: boolean; 'kit-temperatures'?: boolean };

export function deviceOptions(flags: DeviceFlags, settings: Settings): HistoryOptions {
  const { sim, trace, replay } = flags;
  const simOptions = { seed: flags['sim-seed'], faults: flags['sim-fault'], fast: flags['sim-fast'] };
  if (!sim && (simOptions.seed !== undefined || simOptions.faults !== undefined || simOptions.fast))
    throw usageError('usage', '--sim-seed, --sim-fault and --sim-fast are for the simulator.', 'Add --sim.');
  // A saved kit gives way to any other device that is named for this run.
  const namesOther =
    sim === true || (replay ?? flags.spi ?? flags.i2c ?? flags['select-gpio'] ?? flags['ready-gpio']) !== undefined;
  return {
    kit: namesOther ? flags.kit : settings.get('kit'),
    trace,
    replay,
    sim: sim ? simOptions : false,
    model: settings.get('model'),
    spi: settings.get('spi'),
    i2c: settings.get('i2c'),
    selectGpio: settings.get('select-gpio'),
    readyGpio: settings.get('ready-gpio'),
    gpioChip: settings.get('gpio-chip'),
    speed: settings.get('speed'),
    history: settings.get('history') !== 'off',
  };
}

/** A file, or without one the sensor. A saved model and HTPA_SIM describe the bench, so they do not apply to a file. */
export function memoryOptions(input: string | undefined, flags: DeviceFlags, warn: Warn): MemoryOptions {
  if (input === undefined) return deviceOptions(flags, new Settings(flags, warn));
  const { model, trace, replay, kit } = flags;
  return { input, model, trace, replay, kit, sim: flags.sim && process.env.HTPA_SIM === undefined };
}

export function trimsFrom(valueOf: (name: keyof Trims) => number | undefined): Partial<Trims> {
  return Object.fromEntries(TRIM_NAMES.flatMap((name) => (valueOf(name) === undefined ? [] : [[name, valueOf(name)]])));
}

/** A saved emissivity and surroundings describe what the bench looks at, so they apply to live frames only. */
export function frameOptions(flags: SourceFlags, settings: Settings, live = false): FileOptions {
  const table = settings.fromFlag('table');
  return {
    table,
    savedTable: table === undefined ? settings.get('table') : undefined,
    tableName: flags['table-name'],
    allowTableMismatch: flags['allow-table-mismatch'],
    calibration: flags.calibration,
    allowCalibrationMismatch: flags['allow-calibration-mismatch'],
    stage: flags.stage,
    arithmetic: flags.arithmetic,
    unit: settings.get('unit'),
    emissivity: live ? settings.get('emissivity') : settings.fromFlag('emissivity'),
    reflected: live ? settings.get('reflected') : settings.fromFlag('reflected'),
    windowTransmission: live ? settings.get('window-transmission') : settings.fromFlag('window-transmission'),
    windowTemperature: live ? settings.get('window-temperature') : settings.fromFlag('window-temperature'),
    model: flags.model,
    inputUnit: flags['input-unit'],
    skipDamaged: flags['skip-damaged'],
  };
}

export function sourceOptions(input: string | undefined, flags: SourceFlags, warn: Warn): SourceOptions {
  const settings = new Settings(flags, warn);
  const options = { ...frameOptions(flags, settings, input === undefined), ...memoryOptions(input, flags, warn) };
  if (input !== undefined) return options;
  const choice = settings.get('trims') ?? 'saved';
  const trims = trimsFrom((name) => (choice === 'saved' ? settings.get(name) : settings.fromFlag(name)));
  return {
    ...options,
    trims,
    kitTemperatures: flags['kit-temperatures'],
    storedTrims: choice === 'user' ? 'user' : 'calibrated',
  };
}

export function outputsOptions(flags: FlagValues<typeof outputFlags & typeof selectionFlags>): OutputsOptions {
  const { output, format, palette, range, flip, rotate, select, average } = flags;
  return {
    output,
    format,
    palette,
    range,
    flip,
    rotate,
    select,
    average,
    pngDepth: flags['png-depth'] === '16' ? 16 : 8,
  };
}
