import { extname } from 'node:path';
import { readHeader } from '../../core/calibration/fields.js';
import { htpaError, HtpaError } from '../../core/errors.js';
import type { Verdict } from '../../core/findings.js';
import { asArray } from '../../core/models/model.js';
import { caveatSentences } from '../../core/provenance.js';
import { tableTitle } from '../../core/tables/table.js';
import { identityOf, memoryOf, type Identity } from '../../session/dumps.js';
import { findTable } from '../../session/find-table.js';
import { required, type OptionValues } from '../../session/options/option.js';
import { reworded, TABLE_OPTIONS } from '../../session/options/sets.js';
import { OPTIONS } from '../../session/options/table.js';
import { unusableCalibrationError } from '../../session/recipe.js';
import { conclude, startJob } from '../../session/run.js';
import { calibrationHeader } from './c-header.js';
import { calibrationData, calibrationJson } from './calibration-data.js';
import { loadDump, MEMORY_OPTIONS } from './memory.js';

const EXPORT_FORMATS = ['json', 'h'] as const;
type ExportFormat = (typeof EXPORT_FORMATS)[number];

export const EXPORT_OPTIONS = {
  output: required(
    reworded(OPTIONS.output, 'A .json, or a .h for C99. Repeat for both. Default: JSON on standard output.'),
  ),
  ...TABLE_OPTIONS,
  ...MEMORY_OPTIONS,
};
export type ExportOptions = OptionValues<typeof EXPORT_OPTIONS>;

export interface Exported extends Identity, Verdict {
  sha256: string;
  /** Null where the outputs hold no table. */
  table: string | null;
  files: string[];
  /** The bytes of data that the header's arrays put into an AVR's flash. Null where no header was written. */
  headerDataBytes: number | null;
}

function formatOf(path: string): ExportFormat {
  const format = path === '-' ? 'json' : EXPORT_FORMATS.find((each) => extname(path).toLowerCase() === `.${each}`);
  if (format) return format;
  throw htpaError(
    'unknown-format',
    `A calibration cannot be exported to ${path}.`,
    'End the name in .json or .h. For the raw bytes, use "htpa flash dump".',
  );
}

/** Writes a sound calibration, decoded and in image order, with its table if that is at hand. */
export async function exportCalibration(given: ExportOptions): Promise<Exported> {
  const { options, run } = startJob(EXPORT_OPTIONS, given);
  const outputs = [options.output].flat().map((path) => ({ path, format: formatOf(path) }));
  for (const { path } of outputs) run.files.claim(path);
  const dump = await loadDump(options, run);
  const memory = memoryOf(dump, run);
  const [model, identity] = [asArray(memory.model), identityOf(memory)];
  if (!model) {
    const message = `The ${memory.model.name} computes for itself, and has no calibration arrays that are documented.`;
    throw htpaError('not-for-module', message, '"htpa flash info --json" decodes its header.');
  }
  const unfit = unusableCalibrationError(memory, options.input === undefined);
  if (unfit) throw unfit;
  if (dump.capture?.ownMemory)
    run.warn('own-memory', `${dump.name} was taken with --calibration, but this exports the sensor's own memory.`);
  const number = readHeader(memory).tableNumber;
  const found = findTable(number, dump.capture?.table, options, run);
  const table = found instanceof HtpaError ? undefined : found;
  if (found instanceof HtpaError && options.table !== undefined) throw found;
  if (!table) run.warn('no-table', `Table ${number} is not at hand, so it is left out. Name it with --table.`);
  const caveats = caveatSentences({ simulated: identity.simulated, tableMismatch: table && table.number !== number });
  const data = calibrationData(model, memory.bytes, caveats, table);
  const header = outputs.some(({ format }) => format === 'h') ? calibrationHeader(data) : undefined;
  const files = outputs.map(({ path, format }) =>
    run.files.write(path, header && format === 'h' ? header.text : calibrationJson(data)),
  );
  const written = { files, headerDataBytes: header?.bytes ?? null };
  return conclude(run, { ...identity, sha256: data.sha256, table: table ? tableTitle(table) : null, ...written });
}
