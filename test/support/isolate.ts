// Each test gets an empty folder and no settings, tables or HTPA_* variables of the user's.
import { mkdtempSync, realpathSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import fc from 'fast-check';
import { beforeEach, expect } from 'vitest';
import './loopback-only.cjs';

fc.configureGlobal({ seed: 20_261, numRuns: 150 });
for (const name of Object.keys(process.env))
  if (name.startsWith('HTPA_') || name === 'FORCE_COLOR') delete process.env[name];
// Each process would load these as it starts, and only npm needs them.
if (!/test.(install|board)./.test(expect.getState().testPath)) delete process.env.NODE_EXTRA_CA_CERTS;
process.env.NODE_OPTIONS = `--require ${JSON.stringify(join(import.meta.dirname, 'loopback-only.cjs'))}`;

beforeEach(() => {
  const folder = realpathSync(mkdtempSync(join(tmpdir(), 'htpa-test-')));
  process.chdir(folder);
  process.env.XDG_CONFIG_HOME = join(folder, '.config');
  process.env.XDG_DATA_HOME = join(folder, '.data');
  return () => {
    process.chdir(tmpdir());
    rmSync(folder, { recursive: true, force: true });
  };
});
