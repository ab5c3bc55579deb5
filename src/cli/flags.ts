// oclif's flags and arguments. Values stay text here, and are parsed as the same settings from elsewhere are.
import { Args, Flags, type Interfaces } from '@oclif/core';
import { flagName, type Option, type OptionSet } from '../session/options/option.js';

/** As oclif gives them. */
export type FlagValues = Record<string, unknown>;

export const SIM_VARIABLE = 'HTPA_SIM';

function flagOf(name: string, entry: Option): Interfaces.FlagInput[string] {
  const { help, short: char, aliases, group: helpGroup, placeholder: helpValue, required } = entry;
  const common = { summary: entry.default ? `${help} Default: ${entry.default}.` : help, char, aliases, helpGroup };
  if (!entry.parse) return Flags.boolean({ ...common, env: name === 'sim' ? SIM_VARIABLE : undefined });
  if (entry.repeats) return Flags.string({ ...common, helpValue, multiple: true, multipleNonGreedy: true });
  return Flags.string({ ...common, helpValue, required });
}

export function flagsOf(set: OptionSet): Interfaces.FlagInput {
  const entries = Object.entries(set).filter(([, { help }]) => help !== undefined);
  return Object.fromEntries(entries.map(([name, entry]) => [flagName(name, entry), flagOf(name, entry)]));
}

/** oclif would read a missing argument from standard input. */
export function optionalArg(description: string): Interfaces.Arg<string | undefined> {
  return Args.string({ description, ignoreStdin: true });
}

export function requiredArg(description: string): Interfaces.Arg<string> {
  return Args.string({ description, ignoreStdin: true, required: true });
}
