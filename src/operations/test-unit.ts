import { createHash } from 'node:crypto';
import { createRequire } from 'node:module';
import { hostname } from 'node:os';
import { basename, join } from 'node:path';
import { sha256 } from '../core/bytes.js';
import { judgeUnit, type TestResult } from '../core/checks/judge-unit.js';
import { DEFAULT_TEST_FRAMES, regionsOf, validateLimits, type Limits } from '../core/checks/limits.js';
import { marksOf, withoutArithmeticMark } from '../core/engine/arithmetics.js';
import { caveatSentences } from '../core/engine/caveats.js';
import type { Recipe } from '../core/engine/engine.js';
import { firstFrames, type Source, type SourceInfo } from '../core/engine/source.js';
import { surroundingsOf } from '../core/engine/surroundings.js';
import { asHtpaError, EXIT, type HtpaError } from '../core/errors.js';
import { finding, type Verdict } from '../core/findings.js';
import { parseLimits } from '../core/formats/limits-file.js';
import { MEMORY_FILE, RECORD_FILE, REPORT_FILE, type TestRecord } from '../core/formats/test-record.js';
import type { ByteReader } from '../core/io/byte-reader.js';
import { filesIn, makeNewFolder, removeFile } from '../core/io/folders.js';
import { htmlErrorReport, htmlReport } from '../core/render/html-report.js';
import { recordJunit } from '../core/render/junit.js';
import type { Output } from '../core/sinks/output-plan.js';
import { tableHash } from '../core/tables/table.js';
import { timestamp } from '../core/text.js';
import { writeFrames } from './convert.js';
import { recordLive } from './live/record.js';
import { prepareRecipe } from './recipe.js';
import { conclude, startRun, type Run } from './run.js';
import { openRecording, withSource, type SourceOptions } from './sources.js';

export interface TestOptions extends Omit<SourceOptions, 'stage' | 'unit'> {
  /** The limits, or the path of a file with them. */
  limits: Limits | string;
  /** The folder for records; htpa-records by default. */
  records?: string;
  /** The host name by default. */
  station?: string;
  operator?: string;
  serial?: string;
  /** Where to write the result as JUnit XML. */
  junit?: string;
}

/** The record, and the folder that it was saved in. */
export type Tested = TestRecord & Verdict & { folder: string };

function limitsOf(limits: Limits | string, { files, warn }: Run): Limits {
  return typeof limits === 'string'
    ? files.read(limits, (reader) => parseLimits(reader, warn))
    : validateLimits('the call', limits);
}

export function readLimits(path: string): Limits {
  return limitsOf(path, startRun({}));
}

function emptyRecord({ sim, input, station, operator, serial }: TestOptions): TestRecord {
  const now = new Date().toISOString();
  const { version } = createRequire(import.meta.url)('htpa/package.json') as { version: string };
  return {
    format: 'htpa-record',
    version: 1,
    outcome: 'ERROR',
    simulated: Boolean(sim) && input === undefined,
    station: station ?? hostname(),
    operator: operator ?? null,
    serial: serial ?? null,
    model: null,
    deviceId: null,
    input: input ?? null,
    startedAt: now,
    finishedAt: now,
    versions: { htpa: version, node: process.versions.node },
    limits: null,
    trims: null,
    emissivity: null,
    table: null,
    measurements: [],
    badPixels: [],
    findings: [],
    hashes: {},
  };
}

function factsOf(info: SourceInfo): Partial<TestRecord> {
  return {
    simulated: info.caveats.simulated,
    model: info.model?.name ?? null,
    deviceId: info.deviceId ?? null,
    trims: info.trims ?? null,
    emissivity: info.emissivity ?? null,
    ...surroundingsOf(info),
    arithmetic: marksOf(info.caveats).arithmetic,
    caveats: caveatSentences(info.caveats),
    calibration: info.ownMemory && info.memory ? { sha256: sha256(info.memory.bytes) } : null,
    table: info.table ? { number: info.table.number ?? null, sha256: tableHash(info.table) } : null,
  };
}

function hashOf(reader: ByteReader): string {
  const hash = createHash('sha256');
  for (let chunk = reader.take(1 << 16); chunk.length > 0; chunk = reader.take(1 << 16)) hash.update(chunk);
  return hash.digest('hex');
}

/** One unit on the bench. Its frames are saved first and judged from the saved file, so the record is what was judged. */
class BenchRun {
  record: TestRecord;
  folder?: string;

  constructor(
    private readonly options: TestOptions,
    private readonly run: Run,
  ) {
    this.record = emptyRecord(options);
  }

  async judge(source: Source, limits: Limits): Promise<Tested> {
    const { run } = this;
    Object.assign(this.record, { limits }, factsOf(source.info));
    regionsOf(limits, source.info);
    // A faulty calibration is the unit's failure, not the bench's error: the test goes on without temperatures.
    const options = { ...this.options, stage: 'temperature', unit: 'C' } as const;
    const recipe = prepareRecipe(source.info, options, run, { 'sound calibration': 'raw' });
    Object.assign(this.record, factsOf(recipe.info));
    const folder = this.claimFolder();
    const { memory, ownMemory } = recipe.info;
    if (memory) run.files.write(join(folder, MEMORY_FILE), (ownMemory ?? memory).bytes, { durable: true });
    if (memory && ownMemory) run.files.write(join(folder, 'calibration.bin'), memory.bytes, { durable: true });
    const result =
      source.info.frameCount === 0 && source.info.live
        ? await judgeUnit(source, recipe, limits, run)
        : await this.judgeSaved(await this.saveFrames(source, recipe, limits, folder), recipe, limits);
    const { ok, measurements, badPixels, defects, findings } = conclude(run, result, result.findings);
    const judged = this.finished({ outcome: ok ? 'PASS' : 'FAIL', measurements, badPixels, defects, findings });
    this.record = this.save(folder, judged, htmlReport(judged, result, recipe.info));
    return { ...this.record, ok, folder };
  }

  /** Leaves a record of a run that broke off, where there was a unit to speak of and the disk allows. */
  recordError(error: HtpaError): void {
    const findings = [finding('error', error.code, error.message), ...this.run.warnings];
    this.record = this.finished({ outcome: 'ERROR', findings, error: error.toJSON() });
    if (this.folder === undefined && error.exitCode !== EXIT.device) return;
    // A disk that has no room for the page may still take the record.
    for (const report of [htmlErrorReport(this.record, error.toJSON()), undefined]) {
      try {
        this.save(this.claimFolder(), this.record, report);
        return;
      } catch {
        // The first error is the one to report.
      }
    }
  }

  private finished(fields: Partial<TestRecord>): TestRecord {
    return { ...this.record, ...fields, finishedAt: new Date().toISOString() };
  }

  private claimFolder(): string {
    const { deviceId, model, simulated, startedAt } = this.record;
    const name = `${deviceId ?? model ?? 'unknown'}-${timestamp(new Date(startedAt))}${simulated ? '-SIMULATED' : ''}`;
    return (this.folder ??= makeNewFolder(join(this.options.records ?? 'htpa-records', name)));
  }

  private async saveFrames(source: Source, recipe: Recipe, limits: Limits, folder: string): Promise<string> {
    const format = source.info.hasSensorWords ? 'mcap' : 'jsonl';
    const output: Output = { path: join(folder, `capture.${format}`), format };
    const job = { recipe, outputs: [output], options: {} };
    if (source.info.live) {
      const { error } = await recordLive(source, job, { frames: limits.frames ?? DEFAULT_TEST_FRAMES }, this.run);
      if (error) throw error;
    } else await writeFrames(firstFrames(source, limits.frames ?? Infinity), job, this.run);
    return output.path;
  }

  private judgeSaved(path: string, recipe: Recipe, limits: Limits): Promise<TestResult> {
    const saved = openRecording(path, {}, this.run);
    const asSaved = { ...recipe, info: { ...withoutArithmeticMark(recipe.info), unit: saved.info.unit } };
    return judgeUnit(saved, asSaved, limits, this.run).finally(() => saved.close());
  }

  /** The record comes last, so a folder that has one is complete. Without it no report stays behind to claim a pass. */
  private save(folder: string, record: TestRecord, report?: string): TestRecord {
    const { files } = this.run;
    const reportPath = join(folder, REPORT_FILE);
    if (report !== undefined) files.write(reportPath, report, { durable: true });
    try {
      const hashes = Object.fromEntries(filesIn(folder).map((path) => [basename(path), files.glance(path, hashOf)]));
      files.write(join(folder, RECORD_FILE), `${JSON.stringify({ ...record, hashes }, null, 2)}\n`, {
        durable: true,
      });
      return { ...record, hashes };
    } catch (error) {
      removeFile(reportPath);
      throw error;
    }
  }
}

/** Tests a unit against limits and saves its record. A unit that fails is a result; one that was not judged, an error. */
export async function testUnit(options: TestOptions): Promise<Tested> {
  const run = startRun(options);
  run.files.claim(options.junit);
  const bench = new BenchRun(options, run);
  try {
    const limits = limitsOf(options.limits, run);
    return await withSource({ ...options, memoryWillDo: true }, run, (source) => bench.judge(source, limits));
  } catch (cause) {
    const error = asHtpaError(cause).forFlags(options.flags);
    bench.recordError(error);
    throw error.showing({ outcome: 'ERROR', simulated: bench.record.simulated, folder: bench.folder });
  } finally {
    if (options.junit !== undefined) run.files.write(options.junit, recordJunit(bench.record));
  }
}
