// What `htpa flash history` does. It never touches a sensor.
import { sha256 } from '../../core/bytes.js';
import { differences, type Difference } from '../../core/checks/memory-difference.js';
import { fatalFaults } from '../../core/checks/memory.js';
import { htpaError } from '../../core/errors.js';
import { summarise, type Verdict } from '../../core/findings.js';
import { quote } from '../../core/text.js';
import { historyFolder } from '../../formats/io/folders.js';
import { claimDump } from '../../session/file-names.js';
import { SensorHistory, type Copy } from '../../session/history/store.js';
import { isSound, trustedCopy } from '../../session/history/trusted-copy.js';
import type { OptionValues } from '../../session/options/option.js';
import { oneOutput, pick, RUN_OPTIONS } from '../../session/options/sets.js';
import { conclude, startJob, type Run } from '../../session/run.js';

export const HISTORY_OPTIONS = {
  output: oneOutput('Export a copy as a dump; - is standard output.'),
  ...pick('sensor', 'copy', 'accept'),
  ...RUN_OPTIONS,
};
export type HistoryOptions = OptionValues<typeof HISTORY_OPTIONS>;

export interface CopySummary extends Omit<Copy, 'bytes'> {
  sound: boolean;
  /** The one that the sensor is compared with, and that errors recommend. */
  trusted: boolean;
  sha256: string;
  /** From the copy before. */
  changes: Difference[];
}

export interface HistoryListing extends Verdict {
  folder: string;
  sensors: { name: string; model: string; deviceId: number | null; copies: CopySummary[] }[];
  exported?: { copy: number; file: string };
}

const SEE_LIST = '"htpa flash history" lists the sensors and their copies.';

function historiesNamed(name: string | undefined): SensorHistory[] {
  const histories = SensorHistory.all().filter((history) => history.files.length > 0);
  if (name === undefined) return histories;
  const named = histories.filter((history) =>
    [history.name, history.id, history.model.name].includes(name.toLowerCase()),
  );
  if (named.length === 0) throw htpaError('no-history', `The history has no sensor ${quote(name)}.`, SEE_LIST);
  return named;
}

function onlyHistory(histories: SensorHistory[]): SensorHistory {
  if (histories.length === 1) return histories[0];
  if (histories.length === 0)
    throw htpaError('no-history', 'The history is empty.', 'A copy is kept when a real sensor is read.');
  throw htpaError(
    'usage',
    `${histories.length} sensors could be meant. Name one as MODEL/ID, such as ${histories[0].name}.`,
    SEE_LIST,
  );
}

function chosenCopy(history: SensorHistory, { copy: number, accept }: HistoryOptions, { warn }: Run): Copy {
  const copies = history.copies(warn);
  const usual = accept ? copies.at(-1) : trustedCopy(history.model, copies);
  const copy = number === undefined ? usual : copies.find((each) => each.number === number);
  if (copy) return copy;
  throw htpaError(
    'no-history',
    `${history.name} has no usable copy${number === undefined ? '' : ` ${number}`}.`,
    SEE_LIST,
  );
}

function useCopy(history: SensorHistory, options: HistoryOptions, run: Run): HistoryListing['exported'] {
  const { number, bytes } = chosenCopy(history, options, run);
  const faults = fatalFaults({ model: history.model, bytes });
  if (faults.length > 0) {
    const message = `Copy ${number} of ${history.name} is damaged. ${summarise(faults)}`;
    if (options.accept) throw htpaError('unverified-dump', message, 'Only a sound copy can be accepted.');
    run.warn('bad-calibration', message);
  }
  if (options.accept) history.add(bytes, 'accepted');
  if (options.output === undefined) return undefined;
  return { copy: number, file: run.files.write(options.output, bytes, { durable: true }) };
}

function summaryOf(history: SensorHistory, { warn }: Run): HistoryListing['sensors'][number] {
  const { name, model, id } = history;
  const copies = history.copies(warn);
  const trusted = trustedCopy(model, copies);
  return {
    name,
    model: model.name,
    deviceId: /^\d+$/.test(id) ? Number(id) : null,
    copies: copies.map(({ bytes, ...copy }, i) => ({
      ...copy,
      sound: isSound(model, bytes),
      trusted: copy.number === trusted?.number,
      sha256: sha256(bytes),
      changes: i === 0 ? [] : differences(model, copies[i - 1].bytes, bytes),
    })),
  };
}

export function browseHistory(given: HistoryOptions): HistoryListing {
  const { options, run } = startJob(HISTORY_OPTIONS, given);
  claimDump(options.output, run);
  const usesCopy = options.output !== undefined || options.accept === true;
  if (options.copy !== undefined && !usesCopy)
    throw htpaError('usage', '--copy picks a copy to export or accept.', 'Add -o FILE or --accept.');
  const histories = historiesNamed(options.sensor);
  const exported = usesCopy ? useCopy(onlyHistory(histories), options, run) : undefined;
  return conclude(run, {
    folder: historyFolder(),
    sensors: histories.map((history) => summaryOf(history, run)),
    exported,
  });
}
