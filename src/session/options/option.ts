// What an entry of the table of options holds, and the types that follow from a set of entries.
import type * as z from 'zod/mini';
import type { ErrorCode } from '../../core/codes.js';
import { kebabCase } from '../../core/text.js';
import type { Parser } from './parsers.js';

/** A sort of value: how a script's is checked, and how a typed one is read. */
export interface Kind<Value> {
  /** Missing for a flag that only the command line knows. */
  shape?: z.ZodMiniType<Value>;
  /** Missing for a switch. */
  parse?: Parser<unknown>;
  /** What help calls the value. */
  placeholder?: string;
  /** The flag can be given several times, and makes a list. */
  repeats?: boolean;
}

export interface Option<Value = unknown> extends Kind<Value> {
  /** Missing for an option that has no flag. */
  help?: string;
  /** In words. */
  default?: string;
  /** Where the flag is not the option's own name in kebab-case. */
  flag?: string;
  short?: 'n' | 'o' | 'y';
  aliases?: string[];
  group?: 'DEVICE' | 'FRAME' | 'IMAGE' | 'TRIM';
  /** It is also an HTPA_* variable and a key of the settings files. A `live` one describes the bench, and not a file. */
  setting?: 'always' | 'live';
  /** In a settings file, a relative path starts from the file's folder. */
  isPath?: boolean;
  /** It names a file that is read, which no output may replace. */
  isInput?: boolean;
  /** Says why a valid value may not be what was meant. */
  doubt?(value: unknown): string | undefined;
  required?: boolean;
  codeIfMissing?: ErrorCode;
}

/** The options that one job takes, by their names in the library. */
export type OptionSet = Record<string, Option>;

type ValueOf<Entry> = Entry extends Option<infer Value> ? Value : never;
type IsRequired<Entry> = Entry extends { required: true } ? true : false;
type KeyIf<Key, Entry, Required> = [ValueOf<Entry>] extends [never]
  ? never
  : IsRequired<Entry> extends Required
    ? Key
    : never;

/** What a script passes for a set of options. */
export type OptionValues<Set> = { [Key in keyof Set as KeyIf<Key, Set[Key], true>]: ValueOf<Set[Key]> } & {
  [Key in keyof Set as KeyIf<Key, Set[Key], false>]?: ValueOf<Set[Key]>;
};

export function option<Value>(kind: Kind<Value>, help?: string, rest: Omit<Option, 'shape'> = {}): Option<Value> {
  return { ...kind, help, ...rest };
}

export function required<Value>(entry: Option<Value>, codeIfMissing?: ErrorCode): Option<Value> & { required: true } {
  return { ...entry, required: true, codeIfMissing };
}

/** For a job that takes the option from scripts only. */
export function withoutFlag<Value>(entry: Option<Value>): Option<Value> {
  return { ...entry, help: undefined };
}

export function flagName(name: string, { flag }: Option): string {
  return flag ?? kebabCase(name);
}
