import { existsSync, mkdirSync } from 'node:fs';
import { join } from 'node:path';
import { HTPA, MEASURED_HTPA, median, readJson, remove, report, root, run, scratch } from './harness.js';

const shared = join(root, '../shared');
const samples = join(shared, 'samples');

/** `blockBytes` is what both halves of one block put on the wire. */
const SENSORS = [
  { model: '120x84d-r0', memory: '120x84d-r0-1234', blockBytes: 2 * 1682, blocks: 6 },
  { model: '120x84d-r2', memory: '120x84d-r2-derived', blockBytes: 2 * 1686, blocks: 6 },
  { model: '160x120d-r1', memory: '160x120d-r1-derived', blockBytes: 2 * 1606, blocks: 12 },
  { model: '60x40d', memory: '60x40d-1172', blockBytes: 2 * 486, blocks: 5 },
  { model: '80x64d', memory: '80x64d-131694', blockBytes: 2 * 1282, blocks: 4 },
];

const MORE_SENSORS = [
  { model: '84x60d', memory: '84x60d-derived' },
  { model: '32x32d', memory: '32x32d-1924938' },
  { model: '16x16d', memory: '16x16d-derived' },
  { model: '16x16d-r3', memory: '16x16d-r3-derived' },
  { model: '8x8d', memory: '8x8d-derived' },
];

function capture({ model, memory }, args) {
  remove('live');
  mkdirSync(join(scratch, 'live'));
  const rig = [
    join(shared, 'rig/run'),
    model,
    join(samples, `memory/${memory}.bcc`),
    join(samples, `frames/${model}-scene.bds`),
  ];
  const device = [
    '--model',
    model,
    '--select-gpio',
    25,
    '--i2c',
    '/dev/i2c-1',
    '--table',
    join(samples, 'tables'),
    '--json',
  ];
  const { stdout } = run([...rig, ...MEASURED_HTPA, 'capture', ...device, ...args], {
    RIG_KEEP: 'live',
    BENCH_WINDOW: '3,8',
  });
  return { ...readJson('live/report.json'), ...readJson('usage.json'), ...JSON.parse(stdout) };
}

function hasRig() {
  if (existsSync(join(shared, 'rig/run'))) return true;
  console.error('The live figures need the rig in ../shared, and are left out.');
  return false;
}

export function benchModule() {
  if (!hasRig()) return;
  const FRAMES = 150;
  const files = ['memory/32x31-spi-synthetic.bcc', 'frames/32x31-spi-scene.stream'].map((path) => join(samples, path));
  const onRig = (command) =>
    run([join(shared, 'rig/run'), '32x31-spi', ...files, ...command], { RIG_DEADLINE: '1' }).stdout;
  const device = ['--model', '32x31-spi', '--ready-gpio', 24, '--frames', FRAMES, '--overwrite', '--json'];
  run(['cc', '-O2', '-o', 'module-loop', join(root, 'bench/module-loop.c')]);
  const rounds = Array.from({ length: 5 }, () => {
    const { frames, droppedFrames } = JSON.parse(onRig([...HTPA, 'capture', ...device, '-o', 'm.mcap', '-o', 'm.csv']));
    return { ours: frames / (frames + droppedFrames), c: Number(onRig(['./module-loop', FRAMES])) };
  });
  const [ours, c] = ['ours', 'c'].map((name) => median(rounds.map((round) => round[name])));
  const measured = `${(ours / c).toFixed(3)} (${ours.toFixed(3)} against ${c.toFixed(3)})`;
  report("32x31-spi to .mcap and .csv: share of frames kept / a bare C loop's", measured, '≥ 0.97', ours / c >= 0.97);
}

export function benchKit() {
  if (!hasRig()) return;
  const FRAMES = 600;
  const files = ['memory/160x120d-r1-derived.bcc', 'frames/160x120d-r1-scene.bds'].map((path) => join(samples, path));
  const device = [
    '--kit',
    '@ADDRESS@:@PORT@',
    '--table',
    join(samples, 'tables'),
    '--frames',
    FRAMES,
    '--overwrite',
    '--json',
  ];
  const command = [...MEASURED_HTPA, 'capture', ...device, '-o', 'k.mcap', '-o', 'k.csv'];
  const { stdout } = run([join(shared, 'kit/run'), 'set', '160x120d-r1', ...files, ...command], {
    KIT_PORT: '0',
    KIT_FPS: '60',
  });
  const { droppedFrames, frameRate } = JSON.parse(stdout);
  const measured = `${droppedFrames} of ${FRAMES} lost at ${frameRate} frames/s, ${readJson('usage.json').peakMb.toFixed(0)} MB`;
  report('A kit with a 160x120d to .mcap and .csv', measured, 'none at 60', droppedFrames === 0 && frameRate > 59);
}

export function benchLive() {
  if (!hasRig()) return;
  for (const sensor of SENSORS) {
    const {
      pace,
      gapP95Ms,
      samples: [from, to],
      frameRate,
      peakMb,
    } = capture(sensor, ['--duration', '8s', '-o', 'live/a.mcap', '-o', 'live/a.csv', '-o', 'live/a.png']);
    const wire = (frameRate * (sensor.blocks + 0.1) * sensor.blockBytes * 8) / 10e6;
    const cpu = (to.cpu - from.cpu) / (to.wall - from.wall) - wire;
    const measured = `pace ${pace.toFixed(3)}, gap ${gapP95Ms.toFixed(2)} ms, CPU ${(100 * cpu).toFixed(0)} %, ${peakMb.toFixed(0)} MB`;
    report(
      `${sensor.model} to .mcap, .csv and .png`,
      measured,
      '≥ 0.97, ≤ 0.5, < 33, < 150',
      pace >= 0.97 && gapP95Ms <= 0.5 && cpu < 1 / 3 && peakMb < 150,
    );
  }
  for (const sensor of MORE_SENSORS) {
    const { pace, frameRate } = capture(sensor, ['--duration', '5s', '-o', 'live/a.mcap', '-o', 'live/a.csv']);
    report(
      `${sensor.model} to .mcap and .csv`,
      `pace ${pace.toFixed(3)} (${frameRate.toFixed(1)} frames/s)`,
      '≥ 0.95',
      pace >= 0.95,
    );
  }
  for (const sensor of SENSORS) {
    const { pace, frameRate } = capture(sensor, ['--duration', '3s', '--mbit', 4, '-o', 'live/a.mcap']);
    report(
      `${sensor.model} at MBIT 4 to .mcap`,
      `pace ${pace.toFixed(3)} (${frameRate.toFixed(0)} frames/s)`,
      '≥ 0.90',
      pace >= 0.9,
    );
  }
}
