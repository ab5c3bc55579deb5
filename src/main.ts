import { fileURLToPath } from 'node:url';
import { Config, Errors, run, settings } from '@oclif/core';
import { printError } from './cli/print.js';
import { asHtpaError, usageError } from './core/errors.js';
import { quote } from './core/text.js';

export async function main(argv: string[]): Promise<void> {
  settings.enableAutoTranspile = false;
  try {
    const root = fileURLToPath(new URL('..', import.meta.url));
    await run(argv, await Config.load({ root, userPlugins: false, devPlugins: false }));
  } catch (cause) {
    // The commands catch their own errors, so one of oclif's here can only mean that there is no such command.
    const words = argv.slice(0, 2).filter((word, i) => i === 0 || !word.startsWith('-'));
    const error =
      cause instanceof Errors.CLIError
        ? usageError('usage', `Command ${quote(words.join(' '))} not found.`, '"htpa --help" lists the commands.')
        : asHtpaError(cause);
    printError(error, argv.includes('--json'), []);
    process.exitCode = error.exitCode;
  }
}
