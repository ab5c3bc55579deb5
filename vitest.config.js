import { defineConfig } from 'vitest/config';

const project = (name, include, rest = {}) => ({
  test: { name, include, setupFiles: ['test/support/isolate.ts'], testTimeout: 400_000, hookTimeout: 120_000, ...rest },
});

export default defineConfig({
  test: {
    maxWorkers: '100%',
    projects: [
      project('own', ['test/{core,formats,hw,operations,cli,guards,released}/**/*.test.ts']),
      // The rig runs in real time, and has one bus.
      project('shared', ['test/shared/**/*.test.ts'], { fileParallelism: false }),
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
