// Reading and judging a calibration memory.
import { join } from 'node:path';
import { sha256 } from '../../core/bytes.js';
import { readHeader } from '../../core/calibration/fields.js';
import { isSimulatedMemory } from '../../core/calibration/identify.js';
import { EARLY_REVISION_TEXT, inOwnLayout, isEarlyRevision } from '../../core/calibration/revision.js';
import { checkAgainst, type Difference } from '../../core/checks/memory-difference.js';
import { checkImage, checkMemory } from '../../core/checks/memory.js';
import { htpaError } from '../../core/errors.js';
import { errorsIn, summarise, verdictOf, type Verdict } from '../../core/findings.js';
import { asArray, type Memory } from '../../core/models/model.js';
import { findModelIfNamed } from '../../core/models/naming.js';
import { caveatSentences } from '../../core/provenance.js';
import type { Dump } from '../../formats/dumps/dump-file.js';
import { makeFolder } from '../../formats/io/folders.js';
import { assertOneInput, withSensor } from '../../session/connect.js';
import { dumpOf, identityOf, memoryOf, type Identity, type MemoryInput } from '../../session/dumps.js';
import { claimDump } from '../../session/file-names.js';
import type { OptionValues } from '../../session/options/option.js';
import { DEVICE_OPTIONS, pick, RUN_OPTIONS, type DeviceOptions } from '../../session/options/sets.js';
import { conclude, startJob, startRun, type Run } from '../../session/run.js';
import { describeHeader, type FieldDescription } from './describe.js';

const DUMP_OPTIONS = { ...DEVICE_OPTIONS, ...RUN_OPTIONS };
export const SAVE_DUMP_OPTIONS = { ...pick('full'), ...DUMP_OPTIONS };
/** A dump or a capture, whose layout `model` overrides. Without one, the sensor. */
export const MEMORY_OPTIONS = { ...pick('input'), ...DUMP_OPTIONS };
export const DESCRIBE_OPTIONS = { ...pick('maps'), ...MEMORY_OPTIONS };
export const VERIFY_OPTIONS = { ...pick('against'), ...MEMORY_OPTIONS };

export interface SavedDump extends Identity, Verdict {
  size: number;
  sha256: string;
  file: string;
}

export interface MemoryDescription extends Omit<SavedDump, 'file'> {
  tableNumber: number;
  /** With any padding. */
  inputSize: number;
  fields: FieldDescription[];
  maps?: string[];
}

export interface MemoryVerdict extends Omit<Identity, 'model'>, Verdict {
  model: string | null;
  differences?: Difference[];
}

function readSensor(options: DeviceOptions, run: Run, full = false): Promise<Dump & Memory> {
  return withSensor(options, run, async ({ sensor }) => {
    const { model } = sensor;
    return {
      name: `the ${model.name}`,
      model,
      bytes: await sensor.readMemory(full ? model.chipSize : model.dumpSize, run),
    };
  });
}

export async function loadDump(options: OptionValues<typeof MEMORY_OPTIONS>, run: Run): Promise<Dump> {
  if (options.input === undefined) return readSensor(options, run);
  assertOneInput(options.input, options);
  const named = findModelIfNamed(options.model);
  const dump = dumpOf(options.input, run);
  return { ...dump, model: named ?? dump.model };
}

/** What `htpa flash dump` writes. It works on a memory that gives no temperatures, too. */
export async function dumpMemory(given: OptionValues<typeof DUMP_OPTIONS>): Promise<Uint8Array> {
  const { options, run } = startJob(DUMP_OPTIONS, given);
  return (await readSensor(options, run)).bytes;
}

export async function saveDump(output: string, given: OptionValues<typeof SAVE_DUMP_OPTIONS>): Promise<SavedDump> {
  const { options, run } = startJob(SAVE_DUMP_OPTIONS, given);
  claimDump(output, run);
  const memory = await readSensor(options, run, options.full);
  const { bytes } = memory;
  const file = run.files.write(output, bytes, { durable: true });
  const faults = errorsIn(checkMemory(memory));
  if (isEarlyRevision(memory)) run.warn('unsupported-revision', EARLY_REVISION_TEXT);
  else if (faults.length > 0)
    run.warn('bad-calibration', `The dump is faithful, but the memory has faults. ${summarise(faults)}`);
  return conclude(run, { ...identityOf(memory), size: bytes.length, sha256: sha256(bytes), file });
}

async function writeMaps({ model, bytes }: Memory, folder: string, { files }: Run): Promise<string[]> {
  const array = asArray(model);
  if (!array)
    throw htpaError(
      'not-for-module',
      `The ${model.name} has no calibration arrays that are documented.`,
      'Leave --maps out.',
    );
  const { calibrationMapPngs } = await import('./calibration-maps.js');
  const maps = calibrationMapPngs(array, bytes, caveatSentences({ simulated: isSimulatedMemory(bytes) }));
  const paths = maps.map(([name]) => join(makeFolder(folder), `${name}.png`));
  for (const path of paths) files.claim(path);
  return maps.map(([, png], i) => files.write(paths[i], png));
}

export async function describeMemory(given: OptionValues<typeof DESCRIBE_OPTIONS>): Promise<MemoryDescription> {
  const { options, run } = startJob(DESCRIBE_OPTIONS, given);
  const dump = await loadDump(options, run);
  const found = memoryOf(dump, run);
  if (isEarlyRevision(found)) run.warn('unsupported-revision', EARLY_REVISION_TEXT);
  const memory = inOwnLayout(found);
  return conclude(run, {
    ...identityOf(memory),
    tableNumber: readHeader(memory).tableNumber,
    size: memory.bytes.length,
    inputSize: dump.bytes.length,
    sha256: sha256(memory.bytes),
    fields: describeHeader(memory),
    maps: options.maps === undefined ? undefined : await writeMaps(memory, options.maps, run),
  });
}

function judgeDump(dump: Dump, run: Run, other?: Dump): MemoryVerdict {
  const { memory, findings } = checkImage(dump.bytes, dump.model);
  const against = other && checkAgainst(memory ?? dump, other);
  const identity = memory
    ? identityOf(memory)
    : { model: null, deviceId: null, simulated: isSimulatedMemory(dump.bytes) };
  return conclude(run, { ...identity, differences: against?.differences }, [...findings, ...(against?.findings ?? [])]);
}

export async function verifyMemoryOf(given: OptionValues<typeof VERIFY_OPTIONS>): Promise<MemoryVerdict> {
  const { options, run } = startJob(VERIFY_OPTIONS, given);
  const other = options.against === undefined ? undefined : dumpOf(options.against, run);
  return judgeDump(await loadDump(options, run), run, other);
}

/** As `htpa flash verify`, for a memory that is at hand. */
export function verifyMemory(input: MemoryInput): Verdict {
  const run = startRun({});
  return verdictOf(judgeDump(dumpOf(input, run), run).findings);
}
