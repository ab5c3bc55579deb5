import { fileURLToPath } from 'node:url';
import { Config, settings } from '@oclif/core';
import { printError, surviveClosedTerminal } from './cli/print.js';
import { route } from './cli/route.js';
import { asHtpaError } from './core/errors.js';

export async function main(argv: string[]): Promise<void> {
  surviveClosedTerminal();
  settings.enableAutoTranspile = false;
  try {
    const root = fileURLToPath(new URL('..', import.meta.url));
    const config = await Config.load({ root, userPlugins: false, devPlugins: false });
    const { id, rest } = route(argv, config.commandIDs);
    await config.runCommand(id, rest);
  } catch (cause) {
    const error = asHtpaError(cause);
    printError(error, argv.includes('--json'), []);
    process.exitCode = error.exitCode;
  }
}
