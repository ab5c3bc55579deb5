// The failures of oclif's parser, in our words.
import type { Command } from '@oclif/core';
import { usageError, type HtpaError } from '../core/errors.js';
import { quote } from '../core/text.js';
import { spoken } from './route.js';
import { didYouMean, likelyNames } from './suggestions.js';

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

function problemsOf(cause: ParseFailure, command: Command.Class): Problem[] {
  const [flags, args] = [{ ...command.baseFlags, ...command.flags }, command.args];
  const named = (pattern: RegExp): string[] => [...cause.message.matchAll(pattern)].map(([, name]) => name);
  const lacking = (name: string, problem: string): Problem => ({
    problem: `--${name} ${problem}.`,
    cure: `Give ${wordFor(name, flags)}. ${flags[name].summary}`,
  });
  return [
    ...(cause.flags ?? []).map((word) => unknownFlag(word, flags)),
    ...(cause.args ?? []).map((arg) =>
      typeof arg === 'string'
        ? strayArgument(arg, flags, args)
        : {
            problem: `${arg.name.toUpperCase()} is missing.`,
            cure: `${arg.name.toUpperCase()}: ${args[arg.name].description}`,
          },
    ),
    ...named(/Missing required flag ([\w-]+)/g).map((name) => lacking(name, 'is missing')),
    ...named(/Flag --([\w-]+) expects a value/g).map((name) => lacking(name, 'needs a value')),
    ...named(/Flag --([\w-]+) can only be specified once/g).map((name) => ({
      problem: `--${name} is given twice.`,
      cure: 'Give it once.',
    })),
  ];
}

export function parseError(cause: ParseFailure, command: Command.Class): HtpaError {
  const problems = problemsOf(cause, command);
  const message = problems.map(({ problem }) => problem).join(' ') || 'These flags and arguments cannot be read.';
  return usageError('usage', message, `${problems.at(0)?.cure ?? ''} See "htpa ${spoken(command.id)} --help".`.trim());
}
