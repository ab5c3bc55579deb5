import { defineConfig } from 'vitest/config';

const project = (name, include, rest = {}) => ({
  test: { name, include, setupFiles: ['test/support/isolate.ts'], testTimeout: 400_000, hookTimeout: 120_000, ...rest },
});

/** The default reporter counts skipped tests, but does not say why they were. */
const skipReasons = {
  onTestRunEnd(modules) {
    const filesByReason = new Map();
    for (const { children, relativeModuleId } of modules)
      for (const test of children.allTests('skipped')) {
        const { note } = test.result();
        if (note) filesByReason.set(note, [...(filesByReason.get(note) ?? []), relativeModuleId]);
      }
    for (const [reason, files] of filesByReason)
      console.log(`${reason}. Tests not run: ${files.length}, in ${[...new Set(files)].sort().join(', ')}.`);
  },
};

export default defineConfig({
  test: {
    maxWorkers: '100%',
    reporters: ['default', skipReasons],
    projects: [
      project('own', ['test/{core,formats,hw,operations,cli,guards,rig}/**/*.test.ts']),
      // The rig runs in real time, and has one bus.
      project('shared', ['test/shared/**/*.test.ts'], { fileParallelism: false }),
      project('promises', ['test/{docs,released}/**/*.test.ts']),
      project('browser', ['test/browser/**/*.test.ts']),
      project('install', ['test/install/**/*.test.ts'], { testTimeout: 900_000, hookTimeout: 900_000 }),
      // Two boards cannot be prepared at once.
      project('board', ['test/board/**/*.test.ts'], {
        fileParallelism: false,
        testTimeout: 900_000,
        hookTimeout: 900_000,
      }),
    ],
  },
});
