// From flags and settings to the options of a job.
import { htpaError } from '../core/errors.js';
import type { Warn } from '../core/findings.js';
import { TRIM_NAMES, type Trims } from '../core/models/trims.js';
import { flagName, type Option, type OptionSet, type OptionValues } from '../session/options/option.js';
import { SIM_VARIABLE, type FlagValues } from './flags.js';
import { Settings } from './settings/settings.js';

type Values = Record<string, unknown>;

export function trimsFrom(valueOf: (name: keyof Trims) => unknown): Partial<Trims> {
  return Object.fromEntries(TRIM_NAMES.flatMap((name) => (valueOf(name) === undefined ? [] : [[name, valueOf(name)]])));
}

function parsed({ parse }: Option, typed: unknown, flag: string): unknown {
  if (!parse || typed === undefined) return typed;
  return Array.isArray(typed)
    ? typed.map((text: string) => parse(text, `--${flag}`))
    : parse(typed as string, `--${flag}`);
}

/** What the library takes as one option, where the command line has several flags. */
function sensorOptions(values: Values, given: Values): Values {
  const { sim, simSeed: seed, simFault: faults, simFast: fast, whichTrims = 'saved' } = values;
  if (!sim && (seed ?? faults ?? fast) !== undefined)
    throw htpaError('usage', '--sim-seed, --sim-fault and --sim-fast are for the simulator.', 'Add --sim.');
  // A saved kit gives way to any other device that is named for this run.
  const namesOther = ['sim', 'replay', 'spi', 'i2c', 'selectGpio', 'readyGpio'].some(
    (name) => given[name] !== undefined && given[name] !== false,
  );
  return {
    sim: sim ? { seed, faults, fast } : false,
    kit: (namesOther ? given : values).kit,
    trims: trimsFrom((name) => (whichTrims === 'saved' ? values : given)[name]),
    storedTrims: whichTrims === 'user' ? 'user' : 'calibrated',
  };
}

/** A job that takes a sensor uses it unless there is an `input`. Settings that describe the bench do not apply to a file. */
export function readOptions<Set extends OptionSet>(
  set: Set,
  flags: FlagValues,
  warn: Warn,
  input?: string,
): OptionValues<Set> {
  const isLive = 'sim' in set && input === undefined;
  const settings = new Settings({}, warn);
  const [given, values]: Values[] = [{}, {}];
  for (const [name, entry] of Object.entries(set)) {
    const flag = flagName(name, entry);
    if (entry.help !== undefined) given[name] = parsed(entry, flags[flag], flag);
    const isSaved = entry.setting === 'always' || (entry.setting === 'live' && isLive);
    values[name] = given[name] ?? (isSaved ? settings.get(flag) : undefined);
  }
  const options: Values = {
    ...values,
    ...(isLive ? sensorOptions(values, given) : { input, sim: values.sim && process.env[SIM_VARIABLE] === undefined }),
    history: values.history !== 'off',
    // A capture's own table comes between the two.
    table: given.table,
    savedTable: given.table === undefined ? values.table : undefined,
  };
  return Object.fromEntries(Object.entries(options).filter(([name]) => set[name]?.shape)) as OptionValues<Set>;
}
