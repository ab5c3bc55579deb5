import { fileURLToPath } from 'node:url';
import { Config, Errors, run, settings } from '@oclif/core';
import { printError } from './cli/report.js';
import { asHtpaError, usageError } from './core/errors.js';

export async function main(argv: string[]): Promise<void> {
  settings.enableAutoTranspile = false;
  try {
    const root = fileURLToPath(new URL('..', import.meta.url));
    await run(argv, await Config.load({ root, userPlugins: false, devPlugins: false }));
  } catch (cause) {
    const error =
      cause instanceof Errors.CLIError
        ? usageError(
            'usage',
            `${cause.message.replace(/^command (\S+)/, (_, id: string) => `Command "${id.replaceAll(':', ' ')}"`)}.`,
            '"htpa --help" lists the commands.',
          )
        : asHtpaError(cause);
    printError(error, argv.includes('--json'), []);
    process.exitCode = error.exitCode;
  }
}
