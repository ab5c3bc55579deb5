// "npm run mutate" changes the guards one expression at a time, in a copy, and lists the changes that no test notices.
const GUARDS = {
  writes: ['operations/write-memory', 'operations/ownership', 'hw/memory/sealed-write', 'core/calibration/seal'],
  overwrites: ['core/io/output-file', 'core/io/run-files'],
  verdicts: ['core/checks/measurement', 'core/checks/frame-measurements', 'core/checks/judge-unit', 'core/findings'],
  matches: ['core/calibration/fit', 'core/calibration/kinship', 'operations/calibration'],
  drops: ['hw/drivers/kit/packet-joiner', 'hw/drivers/kit/frame-clock', 'hw/drivers/module/frame-sync'],
};

export default {
  mutate: Object.values(GUARDS).flatMap((files) => files.map((file) => `src/${file}.ts`)),
  mutator: { excludedMutations: ['StringLiteral'] },
  testRunner: 'vitest',
  vitest: { configFile: 'test/guards/stryker/vitest.config.js', related: false },
  ignoreStatic: true,
  disableTypeChecks: false,
  incremental: true,
  cleanTempDir: 'always',
  concurrency: 1,
  // Vitest keeps something of every run, and slows down.
  maxTestRunnerReuse: 250,
  reporters: ['clear-text', 'progress-append-only', 'html', 'json'],
  clearTextReporter: { reportTests: false, logTests: false },
};
