import { hostname } from 'node:os';
import { join } from 'node:path';
import { DEFAULT_TEST_FRAMES, regionsOf, type Limits } from '../core/checks/limits.js';
import { testUnit, type TestResult } from '../core/checks/unit-test.js';
import type { Recipe } from '../core/engine/engine.js';
import { firstFrames, type Source, type SourceInfo } from '../core/engine/source.js';
import { EXIT, type HtpaError } from '../core/errors.js';
import { finding, withoutRepeats, type Finding } from '../core/findings.js';
import { convertFrames } from '../core/formats/convert.js';
import { openRecording } from '../core/formats/frames/open-recording.js';
import { writeWholeFile } from '../core/formats/io/output-file.js';
import { prepareWithFallback, type FrameRequest } from '../core/formats/prepare.js';
import { htmlReport } from '../core/formats/reports/html-report.js';
import { claimRecordFolder, saveRecord, type TestRecord } from '../core/formats/reports/test-record.js';
import type { Output } from '../core/formats/sinks/output-plan.js';
import { tableHash } from '../core/tables/table.js';
import type { Context } from './base-command.js';
import { recordLive } from './live/record.js';

export interface BenchSetup {
  recordsFolder: string;
  station?: string;
  operator?: string;
  serial?: string;
  input?: string;
  simulated: boolean;
  htpaVersion: string;
}

/** One unit on the bench. Its frames are saved first and judged from the saved file, so the record is what was judged. */
export class BenchRun {
  record: TestRecord;
  folder?: string;

  constructor(
    private readonly setup: BenchSetup,
    private readonly context: Context,
  ) {
    const now = new Date().toISOString();
    this.record = {
      format: 'htpa-record',
      version: 1,
      outcome: 'ERROR',
      simulated: setup.simulated,
      station: setup.station ?? hostname(),
      operator: setup.operator ?? null,
      serial: setup.serial ?? null,
      model: null,
      deviceId: null,
      input: setup.input ?? null,
      startedAt: now,
      finishedAt: now,
      versions: { htpa: setup.htpaVersion, node: process.versions.node },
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

  /** `warnings` may still grow while the unit is judged. */
  async judge(source: Source, request: FrameRequest, limits: Limits, warnings: Finding[]): Promise<void> {
    this.record.limits = limits;
    this.describe(source.info);
    regionsOf(limits, source.info);
    // A faulty calibration is the unit's failure, not the bench's error: the test goes on without temperatures.
    const fallback = { code: 'bad-calibration', stage: 'raw' } as const;
    const recipe = prepareWithFallback(
      source.info,
      { ...request, stage: 'temperature', unit: 'C' },
      fallback,
      this.context.warn,
    );
    this.describe(recipe.info);
    const folder = (this.folder = claimRecordFolder(this.setup.recordsFolder, this.record));
    if (recipe.info.memory) writeWholeFile(join(folder, 'memory.bin'), recipe.info.memory.bytes, { durable: true });
    const result = await this.judgeSaved(await this.saveFrames(source, recipe, limits, folder), recipe, limits);
    const { measurements, badPixels } = result;
    const findings = withoutRepeats([...result.findings, ...warnings]);
    const judged: TestRecord = {
      ...this.record,
      outcome: result.ok ? 'PASS' : 'FAIL',
      finishedAt: new Date().toISOString(),
      measurements,
      badPixels,
      findings,
    };
    this.record = saveRecord(folder, judged, htmlReport(judged, result, recipe.info));
  }

  /** Leaves a record of a run that broke off, where there was a unit to speak of and the disk allows. */
  recordError(error: HtpaError): void {
    const findings = [finding('error', error.code, error.message)];
    this.record = {
      ...this.record,
      outcome: 'ERROR',
      finishedAt: new Date().toISOString(),
      findings,
      error: error.toJSON(),
    };
    try {
      if (error.exitCode === EXIT.device) this.folder ??= claimRecordFolder(this.setup.recordsFolder, this.record);
      if (this.folder === undefined) return;
      saveRecord(this.folder, this.record);
    } catch {
      // The first error is the one to report.
    }
  }

  private describe(info: SourceInfo): void {
    Object.assign<TestRecord, Partial<TestRecord>>(this.record, {
      simulated: info.caveats.simulated,
      model: info.model?.name ?? null,
      deviceId: info.deviceId ?? null,
      trims: info.trims ?? null,
      emissivity: info.emissivity ?? null,
      table: info.table ? { number: info.table.number ?? null, sha256: tableHash(info.table) } : null,
    });
  }

  private async saveFrames(source: Source, recipe: Recipe, limits: Limits, folder: string): Promise<string> {
    const { context } = this;
    const format = source.info.hasSensorWords ? 'mcap' : 'jsonl';
    const output: Output = { path: join(folder, `capture.${format}`), format };
    const job = { recipe, outputs: [output], options: {} };
    if (source.info.live) {
      const { error } = await recordLive(source, job, { frames: limits.frames ?? DEFAULT_TEST_FRAMES }, context);
      if (error) throw error;
    } else {
      await convertFrames(firstFrames(source, limits.frames ?? Infinity), job, context.warn, context.task);
    }
    return output.path;
  }

  private async judgeSaved(path: string, recipe: Recipe, limits: Limits): Promise<TestResult> {
    const { warn, task } = this.context;
    const saved = openRecording(path, { warn });
    try {
      return await testUnit(saved, { ...recipe, info: { ...recipe.info, unit: saved.info.unit } }, limits, task);
    } finally {
      saved.close();
    }
  }
}
