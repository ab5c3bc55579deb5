// "npm run mutate" changes the guards one expression at a time, in a copy, and lists the changes that no test notices.
// It installs Stryker itself, whose 150 packages a board need not carry.
const GUARDS = {
  writes: [
    'operations/memory/write-memory',
    'operations/memory/ownership',
    'hw/memory/sealed-write',
    'core/calibration/seal',
  ],
  overwrites: ['formats/io/output-file', 'formats/io/run-files'],
  verdicts: [
    'operations/test/measurement',
    'operations/test/frame-measurements',
    'operations/test/judge-unit',
    'core/findings',
  ],
  matches: ['core/calibration/fit', 'core/calibration/same-sensor', 'session/calibration-match'],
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
