import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { buildSync } from 'esbuild';
import { HTPA, MEASURED_HTPA, median, medians, readJson, remove, report, root, run, scratch } from './harness.js';

const FRAMES = 2000;
const PIXELS = FRAMES * 160 * 120;
const SIM = ['--sim', '--sim-fast', '--model', '160x120d-r1'];

function typed(Type, name) {
  return new Type(Uint8Array.from(readFileSync(join(scratch, name))).buffer);
}

/** Takes the table out of the capture, as CSV for us and as plain numbers for the C program. */
function extractTable() {
  const capture = readFileSync(join(scratch, 'in.mcap'));
  const start = capture.indexOf('Tablenumber,');
  const text = capture.toString('latin1', start, start + Number(capture.readBigUInt64LE(start - 8)));
  const [[, ...ambients], ...rows] = text
    .split('\n\n')[1]
    .trim()
    .split('\n')
    .map((line) => line.split(',').map(Number));
  const axes = [
    rows.length,
    ambients.length,
    rows[0][0],
    rows[1][0] - rows[0][0],
    ambients[0],
    ambients[1] - ambients[0],
  ];
  writeFileSync(join(scratch, 'table.csv'), text);
  writeFileSync(join(scratch, 'table.bin'), Int32Array.from([...axes, ...rows.flatMap((row) => row.slice(1))]));
}

function convertSeconds(input, output) {
  const { seconds } = run([...HTPA, 'convert', ...input, '-o', output]);
  remove(output);
  return seconds;
}

export function benchConversion() {
  run([...HTPA, 'flash', 'dump', ...SIM, '-o', 'memory.bin']);
  run([...HTPA, 'capture', ...SIM, '--frames', FRAMES, '-o', 'in.mcap', '-o', 'in.bds']);
  extractTable();
  run(['cc', '-O2', '-o', 'engine', join(root, 'bench/engine.c')]);
  buildSync({
    entryPoints: [join(root, 'bench/engine.ts')],
    outfile: join(scratch, 'engine.cjs'),
    bundle: true,
    platform: 'node',
    mainFields: ['module', 'main'],
    define: { 'import.meta.url': '__filename' },
  });
  const bds = ['in.bds', '--calibration', 'memory.bin', '--table', 'table.csv'];
  const { c, engine, npy, csv, mcap } = medians(7, {
    c: () => Number(run(['./engine', 'memory.bin', 'table.bin', 'in.bds', 'c.out']).stdout),
    engine: () => Number(run([process.execPath, 'engine.cjs', 'memory.bin', 'table.csv', 'in.bds', 'js.out']).stdout),
    npy: () => convertSeconds(bds, 'out.npy'),
    csv: () => convertSeconds(bds, 'out.csv'),
    mcap: () => convertSeconds(['in.mcap'], 'out.npy'),
  });
  remove('in.mcap', 'in.bds');
  const ours = typed(Float64Array, 'js.out');
  const apart = median(Array.from(typed(Int32Array, 'c.out'), (dK, i) => Math.abs(dK - ours[i])));
  const perPixel = (seconds) => `${((1e9 * seconds) / PIXELS).toFixed(2)} ns`;
  const ratio = (seconds, base) =>
    `${(seconds / base).toFixed(2)} (${seconds.toFixed(2)} s against ${base.toFixed(2)} s)`;
  report('C yardstick against our engine, median difference', `${apart.toFixed(1)} dK`, '< 5 dK', apart < 5);
  report(
    'Engine speed / C speed',
    `${(c / engine).toFixed(2)} (${perPixel(engine)} a pixel against ${perPixel(c)})`,
    '≥ 2',
    c / engine >= 2,
  );
  report('`convert` .bds to .npy / C engine alone', ratio(npy, c), '≤ 1', npy <= c);
  report('The same to .csv / to .npy', ratio(csv, npy), '≤ 4', csv <= 4 * npy);
  report('The same from .mcap / from .bds', ratio(mcap, npy), '≤ 1.5', mcap <= 1.5 * npy);
}

export function benchStartUp() {
  run([...HTPA, 'flash', 'dump', ...SIM, '-o', 'info.bin']);
  const { node, info } = medians(41, {
    node: () => run([process.execPath, '-e', '0']).seconds,
    info: () => run([...HTPA, 'flash', 'info', 'info.bin']).seconds,
  });
  const measured = `${(info / node).toFixed(2)} (${(1000 * info).toFixed(0)} ms against ${(1000 * node).toFixed(0)} ms)`;
  report('`flash info FILE` / `node -e 0`', measured, '≤ 4.5', info <= 4.5 * node);
}

export function benchMemory() {
  const peak = (args) => {
    run([...MEASURED_HTPA, ...args]);
    return readJson('usage.json').peakMb;
  };
  const runs = [1000, 10_000].map((frames) => {
    const peaks = {
      'capture to .mcap and .csv': peak([
        'capture',
        ...SIM,
        '--frames',
        frames,
        '-o',
        'm.mcap',
        '-o',
        '/dev/null',
        '--format',
        'csv',
      ]),
      'convert to .npy': peak(['convert', 'm.mcap', '-o', 'm.npy']),
      compare: peak(['compare', 'm.mcap', 'm.npy', '--tolerance', '0.01']),
    };
    remove('m.mcap', 'm.npy');
    return peaks;
  });
  for (const name of Object.keys(runs[0])) {
    const [few, many] = runs.map((peaks) => peaks[name]);
    report(
      `Peak memory of ${name}, 1,000 and 10,000 frames`,
      `${few.toFixed(0)} and ${many.toFixed(0)} MB`,
      '< 150',
      Math.max(few, many) < 150,
    );
  }
}
