// What `htpa flash history` does. It never touches a sensor.
import { sha256 } from '../../core/bytes.js';
import { type Difference, differences } from '../../core/checks/memory-difference.js';
import { fatalFaults } from '../../core/checks/memory.js';
import { unsafeError, usageError } from '../../core/errors.js';
import { summarise, type Verdict } from '../../core/findings.js';
import { historyFolder } from '../../core/io/folders.js';
import { quote } from '../../core/text.js';
import { claimDump } from '../file-names.js';
import { conclude, type Run, type RunOptions, startRun } from '../run.js';
import { isSound, trustedCopy } from './lineage.js';
import { type Copy, Shelf } from './store.js';

export interface HistoryRequest extends RunOptions {
  /** MODEL/ID, or either alone. */
  sensor?: string;
  /** The number of the copy to export or accept. */
  copy?: number;
  output?: string;
  /** Makes a copy the trusted one. */
  accept?: boolean;
}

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

function shelvesNamed(name: string | undefined): Shelf[] {
  const shelves = Shelf.all().filter((shelf) => shelf.files.length > 0);
  if (name === undefined) return shelves;
  const named = shelves.filter((shelf) => [shelf.name, shelf.id, shelf.model.name].includes(name.toLowerCase()));
  if (named.length === 0) throw usageError('no-history', `The history has no sensor ${quote(name)}.`, SEE_LIST);
  return named;
}

function onlyShelf(shelves: Shelf[]): Shelf {
  if (shelves.length === 1) return shelves[0];
  if (shelves.length === 0)
    throw usageError('no-history', 'The history is empty.', 'A copy is kept when a real sensor is read.');
  throw usageError(
    'usage',
    `${shelves.length} sensors could be meant. Name one as MODEL/ID, such as ${shelves[0].name}.`,
    SEE_LIST,
  );
}

function chosenCopy(shelf: Shelf, { copy: number, accept }: HistoryRequest, { warn }: Run): Copy {
  const copies = shelf.copies(warn);
  const usual = accept ? copies.at(-1) : trustedCopy(shelf.model, copies);
  const copy = number === undefined ? usual : copies.find((each) => each.number === number);
  if (copy) return copy;
  throw usageError(
    'no-history',
    `${shelf.name} has no usable copy${number === undefined ? '' : ` ${number}`}.`,
    SEE_LIST,
  );
}

function useCopy(shelf: Shelf, request: HistoryRequest, run: Run): HistoryListing['exported'] {
  const { number, bytes } = chosenCopy(shelf, request, run);
  const faults = fatalFaults({ model: shelf.model, bytes });
  if (faults.length > 0) {
    const message = `Copy ${number} of ${shelf.name} is damaged. ${summarise(faults)}`;
    if (request.accept) throw unsafeError('unverified-dump', message, 'Only a sound copy can be accepted.');
    run.warn('bad-calibration', message);
  }
  if (request.accept) shelf.add(bytes, 'accepted');
  if (request.output === undefined) return undefined;
  return { copy: number, file: run.files.write(request.output, bytes, { durable: true }) };
}

function summaryOf(shelf: Shelf, { warn }: Run): HistoryListing['sensors'][number] {
  const { name, model, id } = shelf;
  const copies = shelf.copies(warn);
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

export function browseHistory(request: HistoryRequest): HistoryListing {
  const run = startRun(request);
  claimDump(request.output, run);
  const usesCopy = request.output !== undefined || request.accept === true;
  if (request.copy !== undefined && !usesCopy)
    throw usageError('usage', '--copy picks a copy to export or accept.', 'Add -o FILE or --accept.');
  const shelves = shelvesNamed(request.sensor);
  const exported = usesCopy ? useCopy(onlyShelf(shelves), request, run) : undefined;
  return conclude(run, { folder: historyFolder(), sensors: shelves.map((shelf) => summaryOf(shelf, run)), exported });
}
