// V8 compiles a function when it first runs, so the cache is saved after the usual commands have run.
const { mkdtempSync, rmSync } = require('node:fs');
const { tmpdir } = require('node:os');
const { join } = require('node:path');
const { setFlagsFromString } = require('node:v8');
const { main, saveCache } = require('../dist/cli.cjs');

async function warmUp(folder) {
  for (const name of Object.keys(process.env)) if (name.startsWith('HTPA_')) delete process.env[name];
  process.env.XDG_CONFIG_HOME = folder;
  process.chdir(folder);
  const sim = ['--sim', '--sim-fast', '--model', '60x40d'];
  await main(['flash', 'dump', ...sim, '-o', 'cal.bin']);
  await main(['flash', 'info', 'cal.bin']);
  await main(['capture', ...sim, '--frames', '2', '-o', 'a.mcap', '-o', 'a.bds']);
  await main(['convert', 'a.mcap', '-o', 'a.npy', '-o', 'a.csv']);
  await main(['convert', 'a.bds', '--calibration', 'cal.bin', '--stage', 'compensated', '-o', 'b.npy']);
  // A cache is only accepted under the flags that it was saved with, and the commands have changed this one.
  setFlagsFromString('--semi-space-growth-factor=2');
  saveCache();
}

const folder = mkdtempSync(join(tmpdir(), 'htpa-build-'));
warmUp(folder).finally(() => {
  process.chdir(tmpdir());
  rmSync(folder, { recursive: true });
});
