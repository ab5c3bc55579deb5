// The tests that "npm run mutate" uses: quick ones that run the sources in their own process.
import { defineConfig } from 'vitest/config';
import { BaseSequencer } from 'vitest/node';
import { LastingWorker } from './lasting-worker.js';

/** The quickest come first, since the first failure ends a mutant's run. */
const TESTS = [
  'test/guards/',
  'test/core/seal',
  'test/core/judge-unit',
  'test/operations/ownership',
  'test/operations/write-memory',
];

class InListedOrder extends BaseSequencer {
  async sort(files) {
    const rank = ({ moduleId }) => TESTS.findIndex((start) => moduleId.includes(start));
    return files.toSorted((a, b) => rank(a) - rank(b));
  }
}

export default defineConfig({
  plugins: [
    {
      // Stryker asks for threads, in which a test cannot change to its own folder.
      name: 'lasting-worker',
      configureVitest({ project }) {
        project.config.pool = 'lasting';
        project.config.poolRunner = { name: 'lasting', createPoolWorker: (options) => new LastingWorker(options) };
      },
    },
  ],
  test: {
    include: TESTS.map((start) => `${start}*.test.ts`),
    setupFiles: ['test/support/isolate.ts', 'test/guards/stryker/setup.js'],
    isolate: false,
    sequence: { sequencer: InListedOrder },
    testTimeout: 60_000,
  },
});
