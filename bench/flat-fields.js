import { existsSync } from 'node:fs';
import { join } from 'node:path';
import { buildSync } from 'esbuild';
import { HTPA, MEASURED_HTPA, readJson, root, run, scratch } from './harness.js';

export function benchFlats() {
  console.log('\n## Two flats\n\n| Frames in each flat of a 160x120d | Whole command, s | Memory, MB |');
  for (const frames of [32, 320]) {
    const flats = [25, 80].map((celsius) => {
      const sim = ['--sim', '--sim-fast', '--model', '160x120d-r1', '--sim-fault', `black-body:${celsius}`];
      run([...HTPA, 'capture', ...sim, '--frames', frames, '-o', `${celsius}.mcap`, '--overwrite']);
      return `${celsius}.mcap`;
    });
    const { seconds } = run([...MEASURED_HTPA, 'test', ...flats]);
    console.log(`| ${frames} | ${seconds.toFixed(2)} | ${readJson('usage.json').peakMb.toFixed(0)} |`);
  }
  const samples = join(root, '../shared/samples');
  if (!existsSync(samples)) return console.log('The false alarms are left out: they need ../shared.');
  const outfile = join(scratch, 'flats.mjs');
  buildSync({
    entryPoints: [join(root, 'bench/flats.ts')],
    outfile,
    bundle: true,
    platform: 'node',
    format: 'esm',
    mainFields: ['module', 'main'],
    banner: { js: "const require = process.getBuiltinModule('module').createRequire(import.meta.url);" },
  });
  console.log(run([process.execPath, outfile, samples]).stdout);
}
