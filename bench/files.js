import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { buildSync } from 'esbuild';
import {
  heading,
  HTPA,
  MEASURED_HTPA,
  median,
  medians,
  readJson,
  remove,
  report,
  root,
  run,
  scratch,
} from './harness.js';

const FRAMES = 2000;
const MANY_FRAMES = 8000;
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
  run([...HTPA, 'capture', ...SIM, '--frames', MANY_FRAMES, '-o', 'in.bds']);
  const many = medians(5, {
    c: () => Number(run(['./engine', 'memory.bin', 'table.bin', 'in.bds', 'many.out']).stdout),
    npy: () => convertSeconds(bds, 'out.npy'),
  });
  remove('in.bds');
  const ours = typed(Float64Array, 'js.out');
  const apart = median(Array.from(typed(Int32Array, 'c.out'), (dK, i) => Math.abs(dK - ours[i])));
  if (!(apart < 5)) throw new Error(`The C yardstick is ${apart} dK from our engine, so it does other work.`);
  heading('Conversion', ['What', 'Frames', 'Seconds', 'Against', 'Seconds', 'Ratio', 'Target']);
  const compared = (what, frames, seconds, other, base, target) =>
    report(
      [what, frames, seconds.toFixed(2), other, base.toFixed(2), (seconds / base).toFixed(2), `≤ ${target}`],
      seconds <= target * base,
    );
  compared('Our engine alone', '2,000', engine, 'the C engine alone', c, 0.5);
  compared('`convert` .bds to .npy', '2,000', npy, 'the C engine alone', c, 1);
  compared('`convert` .bds to .npy', '8,000', many.npy, 'the C engine alone', many.c, 0.7);
  compared('`convert` .bds to .csv', '2,000', csv, '.bds to .npy', npy, 4);
  compared('`convert` .mcap to .npy', '2,000', mcap, '.bds to .npy', npy, 1.5);
}

export function benchStartUp() {
  run([...HTPA, 'flash', 'dump', ...SIM, '-o', 'info.bin']);
  const { node, info } = medians(41, {
    node: () => run([process.execPath, '-e', '0']).seconds,
    info: () => run([...HTPA, 'flash', 'info', 'info.bin']).seconds,
  });
  heading('Start-up', ['Command', 'Milliseconds', 'Of `node -e 0`', 'Ratio'], false);
  const figures = [(1000 * info).toFixed(0), (1000 * node).toFixed(0), (info / node).toFixed(2)];
  report(['`flash info FILE`', ...figures]);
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
      'measure to .csv and .png': peak([
        'measure',
        ...SIM,
        '--frames',
        frames,
        '-o',
        'r.csv',
        '-o',
        'r.png',
        '--overwrite',
      ]),
    };
    remove('m.mcap', 'm.npy');
    return peaks;
  });
  heading('Peak memory', ['Job', 'MB at 1,000 frames', 'MB at 10,000 frames', 'Target']);
  for (const name of Object.keys(runs[0])) {
    const [few, many] = runs.map((peaks) => peaks[name]);
    report([name, few.toFixed(0), many.toFixed(0), '< 150'], Math.max(few, many) < 150);
  }
}
