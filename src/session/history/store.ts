// The history on disk: MODEL/ID/, with a plain dump for each copy. There is no index that could be torn or need a lock.
import { basename, join } from 'node:path';
import { sha256 } from '../../core/bytes.js';
import { deviceIdOf } from '../../core/calibration/calibration.js';
import { HtpaError, resultOrError } from '../../core/errors.js';
import type { Warn } from '../../core/findings.js';
import { MODELS } from '../../core/models/catalog.js';
import type { Memory, Model } from '../../core/models/model.js';
import { timestamp } from '../../core/text.js';
import { exists, filesIn, historyFolder, makeFolder, removeFile, subfolderNames } from '../../formats/io/folders.js';
import { RunFiles } from '../../formats/io/run-files.js';

/** `read`: found in the sensor. `written`, `cut`: left by a write of ours. `accepted`: the user vouched for it. */
export type Origin = 'read' | 'written' | 'cut' | 'accepted';

export interface Copy {
  /** From 1, in the order of saving. */
  number: number;
  time: string;
  origin: Origin;
  file: string;
  bytes: Uint8Array;
}

/** The order comes first, since a board without a battery forgets the time. The hash keeps two writers apart. */
const COPY_NAME = /^(\d{6})-(\d{4})(\d\d)(\d\d)T(\d\d)(\d\d)(\d\d)Z-(read|written|cut|accepted)-([0-9a-f]{16})\.bin$/;
const PLAN_NAME = 'being-written.plan';

function shortHash(bytes: Uint8Array): string {
  return sha256(bytes).slice(0, 16);
}

/** Copies are no inputs of a run, and are read and written past its rules. */
export function load(path: string): Uint8Array {
  return new RunFiles().glance(path, (reader) => new Uint8Array(reader.takeRest('a memory dump')));
}

/** The copies of one sensor. */
export class SensorHistory {
  readonly folder: string;

  constructor(
    readonly model: Model,
    /** The device ID of its first copy, or a name made from that copy. */
    readonly id: string,
  ) {
    this.folder = join(historyFolder(), model.name, id);
  }

  static of(model: Model): SensorHistory[] {
    return subfolderNames(join(historyFolder(), model.name)).map((id) => new SensorHistory(model, id));
  }

  static all(): SensorHistory[] {
    const names = subfolderNames(historyFolder());
    return MODELS.filter(({ name }) => names.includes(name)).flatMap((model) => SensorHistory.of(model));
  }

  static namedAfter(memory: Memory): SensorHistory {
    return new SensorHistory(
      memory.model,
      String(deviceIdOf(memory) ?? `no-id-${shortHash(memory.bytes).slice(0, 8)}`),
    );
  }

  get name(): string {
    return `${this.model.name}/${this.id}`;
  }

  get files(): string[] {
    return filesIn(this.folder).filter((path) => COPY_NAME.test(basename(path)));
  }

  /** Oldest first. A file that has rotted is left out, and the others keep their numbers. */
  copies(warn?: Warn): Copy[] {
    const copies: Copy[] = [];
    let [number, previous] = [0, ''];
    for (const file of this.files) {
      const [, , year, month, day, hour, minute, second, origin, hash] = COPY_NAME.exec(basename(file)) ?? [];
      // Two processes may each have saved the same change.
      const isRepeat = previous === origin + hash;
      previous = origin + hash;
      if (!isRepeat) number++;
      const bytes = loadIfIntact(file, hash);
      const time = `${year}-${month}-${day}T${hour}:${minute}:${second}Z`;
      if (!bytes) warn?.('damaged-copy', `${file} cannot be read, or has changed since it was saved. It is not used.`);
      else if (copies.at(-1)?.number !== number) copies.push({ number, time, origin: origin as Origin, file, bytes });
    }
    return copies;
  }

  add(bytes: Uint8Array, origin: Origin): void {
    const order = String(parseInt(basename(this.files.at(-1) ?? '0'), 10) + 1).padStart(6, '0');
    const path = join(makeFolder(this.folder), `${order}-${timestamp()}-${origin}-${shortHash(bytes)}.bin`);
    try {
      const written = new RunFiles().write(path, bytes, { durable: true });
      if (written !== path) removeFile(written);
    } catch (error) {
      // Another process was quicker, and the same name means the same bytes.
      if (!exists(path)) throw error;
    }
  }

  /** What a write set out to leave in the sensor, until the outcome is known. It outlives a power loss. */
  get plan(): Uint8Array | undefined {
    const path = join(this.folder, PLAN_NAME);
    return exists(path) ? load(path) : undefined;
  }

  savePlan(bytes: Uint8Array): void {
    new RunFiles({ overwrite: true }).write(join(makeFolder(this.folder), PLAN_NAME), bytes, { durable: true });
  }

  dropPlan(): void {
    removeFile(join(this.folder, PLAN_NAME));
  }
}

function loadIfIntact(path: string, hash: string): Uint8Array | undefined {
  const bytes = resultOrError(() => load(path));
  return bytes instanceof HtpaError || shortHash(bytes) !== hash ? undefined : bytes;
}
