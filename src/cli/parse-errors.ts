// The failures of oclif's parser, in our words.
import type { Command } from '@oclif/core';
import { htpaError, type HtpaError } from '../core/errors.js';
import { didYouMean, likelyNames } from '../core/suggestions.js';
import { quote } from '../core/text.js';
import { beforeDashes, commandName } from './route.js';

/** The data that the parser puts into its errors. Some have only a message. */
interface ParseFailure extends Error {
  flags?: string[];
  args?: (string | { name: string })[];
}

type Flags = Command.Class['flags'];
interface Problem {
  problem: string;
  cure?: string;
}

function wordFor(name: string, flags: Flags): string {
  const flag = flags[name];
  return `${flag.char ? `-${flag.char}` : `--${name}`} ${(flag.type === 'option' && String(flag.helpValue)) || ''}`;
}

function unknownFlag(word: string, flags: Flags): Problem {
  const [spelling] = word.split('=');
  const likely = likelyNames(spelling.replace(/^-+/, ''), [...Object.keys(flags), 'help']);
  return { problem: `There is no flag ${spelling}.`, cure: didYouMean(likely.map((name) => `--${name}`)) };
}

function strayArgument(word: string, flags: Flags, args: Command.Class['args'] = {}): Problem {
  const readsNoFile = Object.keys(args).length === 0 && flags.output?.required !== true;
  const takesFile = readsNoFile && 'output' in flags && /\.\w+$/.test(word);
  return {
    problem: `${quote(word)} is one argument too many.`,
    cure: takesFile ? `To write to it, give -o ${word}.` : '',
  };
}

/** The flag that a word of the command line names, and whether its value is in the word too. */
function flagIn(word: string, flags: Flags): { name: string; hasValue: boolean } | undefined {
  const [, long, short, rest] = /^(?:--([^=]+)|-([a-z]))(.*)$/is.exec(word) ?? [];
  const isNamed = ([name, { aliases = [], char }]: [string, Flags[string]]): boolean =>
    long === undefined ? short !== undefined && char === short : [name, ...aliases].includes(long);
  const name = Object.entries(flags).find(isNamed)?.[0];
  return name === undefined ? undefined : { name, hasValue: rest !== '' };
}

function usageError(problems: Problem[], { id }: Command.Class): HtpaError {
  const message = problems.map(({ problem }) => problem).join(' ') || 'These flags and arguments cannot be read.';
  return htpaError('usage', message, `${problems.at(0)?.cure ?? ''} See "htpa ${commandName(id)} --help".`.trim());
}

/** The parser would turn the switch on, even for "=false", and take the value for a file. */
export function assertBareSwitches(argv: string[], command: Command.Class): void {
  const flags = { ...command.baseFlags, ...command.flags };
  const problems = beforeDashes(argv).flatMap((word) => {
    const { name = '', hasValue = false } = flagIn(word, flags) ?? {};
    if (!hasValue || !/^(--|-.=)/.test(word) || flags[name].type !== 'boolean') return [];
    return { problem: `--${name} takes no value.`, cure: `Give --${name} alone, or leave it out.` };
  });
  if (problems.length > 0) throw usageError(problems, command);
}

/** The parser tells of these in words only, so they are looked for again. */
function misusedFlags(argv: string[], flags: Flags): Problem[] {
  const uses = beforeDashes(argv).map((word) => flagIn(word, flags));
  return Object.entries(flags).flatMap(([name, flag]): Problem[] => {
    const places = [...uses.keys()].filter((i) => uses[i]?.name === name);
    if (flag.type === 'boolean') return [];
    const cure = `Give ${wordFor(name, flags)}. ${flag.summary}`;
    if (flag.required && places.length === 0) return [{ problem: `--${name} is missing.`, cure }];
    if (places.some((i) => !uses[i]?.hasValue && (i + 1 === uses.length || uses[i + 1])))
      return [{ problem: `--${name} needs a value.`, cure }];
    return places.length > 1 && !flag.multiple ? [{ problem: `--${name} is given twice.`, cure: 'Give it once.' }] : [];
  });
}

export function parseError(cause: ParseFailure, argv: string[], command: Command.Class): HtpaError {
  const [flags, args] = [{ ...command.baseFlags, ...command.flags }, command.args];
  const misplaced = (cause.args ?? []).map((arg) => {
    if (typeof arg === 'string') return strayArgument(arg, flags, args);
    const word = arg.name.toUpperCase();
    return { problem: `${word} is missing.`, cure: `${word}: ${args[arg.name].description}` };
  });
  const kinds = [(cause.flags ?? []).map((word) => unknownFlag(word, flags)), misusedFlags(argv, flags), misplaced];
  // One slip often causes the next, as when the value of an unknown flag is left over.
  return usageError(kinds.find((problems) => problems.length > 0) ?? [], command);
}
