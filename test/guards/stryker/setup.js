import { afterAll } from 'vitest';

// The process goes on to the next mutant, whose test files must load without this one.
afterAll(() => void delete globalThis.__stryker__?.activeMutant);
