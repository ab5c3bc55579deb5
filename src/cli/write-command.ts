import { createInterface } from 'node:readline/promises';
import { isatty } from 'node:tty';
import { count, hex, sensorTitle } from '../core/text.js';
import type { WriteOptions, WriteReport } from '../operations/memory/write-memory.js';
import type { OptionSet, OptionValues } from '../session/options/option.js';
import { BaseCommand } from './base-command.js';
import type { FlagValues } from './flags.js';
import { boxed, caveatText, sections } from './layout.js';

async function ask(question: string, signal: AbortSignal): Promise<boolean> {
  if (!isatty(0) || !isatty(2)) return false;
  const terminal = createInterface({ input: process.stdin, output: process.stderr, terminal: false });
  const closed = new Promise<string>((resolve) => terminal.once('close', () => resolve('')));
  const answer = await Promise.race([terminal.question(`${question} [y/N] `, { signal }), closed]).catch(() => '');
  terminal.close();
  return /^y(es)?$/i.test(answer.trim());
}

export function writtenText({ simulated, bytesChanged, backup }: WriteReport): string {
  const wrote = `Wrote ${count(bytesChanged, 'byte')} and verified the whole memory. The backup is ${backup}.`;
  return sections(
    caveatText({ simulated }),
    backup === null ? 'The sensor already holds that. Nothing was written.' : wrote,
  );
}

/** A command that may write to a sensor: it shows the change, asks, and holds signals off. */
export abstract class WriteCommand<Result extends object> extends BaseCommand<Result> {
  protected writeOptions<Set extends OptionSet>(set: Set, flags: FlagValues): OptionValues<Set> & WriteOptions {
    return {
      ...this.options(set, flags),
      confirm: ({ changes, bytesChanged, model, deviceId }) => {
        const rows = changes.map(({ name, address, bytes, values }) => [
          name,
          hex(address),
          bytes,
          ...(values ?? ['', '']),
        ]);
        this.note(boxed(['Field', 'From', 'Bytes', 'Now', 'New'], rows));
        const question = `Write ${count(bytesChanged, 'byte')} to the ${sensorTitle(model, deviceId)}?`;
        return flags.yes === true || ask(question, this.interrupt.signal);
      },
      shield: (write, backup) =>
        this.interrupt.shield(() => {
          this.note(`Saved a backup in ${backup}. Writing; keep the power on.`);
          return write();
        }),
    };
  }
}
