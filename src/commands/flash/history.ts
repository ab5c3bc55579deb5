import { isatty } from 'node:tty';
import { BaseCommand } from '../../cli/base-command.js';
import { flagsOf, optionalArg } from '../../cli/flags.js';
import { boxed, sections, type Cell } from '../../cli/layout.js';
import { htpaError } from '../../core/errors.js';
import {
  browseHistory,
  HISTORY_OPTIONS,
  type CopySummary,
  type HistoryListing,
} from '../../operations/memory/history.js';

const MOST_FIELDS_NAMED = 3;

function rowOf({ number, time, origin, sound, trusted, changes, sha256 }: CopySummary): Cell[] {
  const fields = changes.slice(0, MOST_FIELDS_NAMED).map(({ name }) => name);
  if (changes.length > fields.length) fields.push(`${changes.length - fields.length} more`);
  const state = sound ? (trusted ? 'trusted' : 'sound') : 'damaged';
  return [number, time, origin, state, sha256.slice(0, 8), fields.join(', ')];
}

export default class FlashHistory extends BaseCommand<HistoryListing> {
  static override summary = "List or export the copies that were kept of each sensor's memory.";
  static override description =
    'A copy is kept when a real sensor is first read, and whenever its memory has changed. The sensor is compared with the trusted copy: the first sound one, or the last that htpa wrote or you accepted.';
  static override examples = ['htpa flash history'];
  static override args = { sensor: optionalArg('MODEL/ID, or either alone. Every sensor by default.') };
  static override flags = flagsOf(HISTORY_OPTIONS);

  protected async perform(): Promise<HistoryListing> {
    const { args, flags } = await this.parse(FlashHistory);
    const options = { ...this.plainOptions(HISTORY_OPTIONS, flags), sensor: args.sensor };
    if (this.stdoutIsData && isatty(1))
      throw htpaError('usage', 'A dump is binary, and standard output is a terminal.', 'Give -o a file.');
    return browseHistory(options);
  }

  protected present({ folder, sensors, exported }: HistoryListing): string {
    if (exported) return `Wrote copy ${exported.copy} of ${sensors[0].name} to ${exported.file}.`;
    const head = ['Copy', 'Saved', 'Origin', 'State', 'SHA-256', 'Changed since the copy before'];
    return sections(
      ...sensors.map(({ name, copies }) => `${name}\n${boxed(head, copies.map(rowOf))}`),
      sensors.length === 0 && 'No copies yet. One is kept when a real sensor is read.',
      `The history is in ${folder}.`,
    );
  }
}
