import { existsSync, mkdirSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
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

const SPI_HZ = 10e6;
/** From start to exit, without the time that the rig takes to set itself up. */
const TIMED = ['bash', '-c', 'TIMEFORMAT=%R; { time "$@" 2>&3; } 3>&2 2>seconds.json', 'timed'];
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

function onRig({ model, memory }, command, args) {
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
  // The rig's frames have no noise, so a test fails them as frozen.
  const statuses = command === 'test' ? [1] : [0];
  const { stdout } = run(
    [...rig, ...TIMED, ...MEASURED_HTPA, command, ...device, ...args],
    {
      RIG_KEEP: 'live',
      BENCH_WINDOW: '3,8',
    },
    statuses,
  );
  return {
    ...readJson('live/report.json'),
    ...readJson('usage.json'),
    ...JSON.parse(stdout),
    seconds: readJson('seconds.json'),
  };
}

const capture = (sensor, args) => onRig(sensor, 'capture', args);

function hasRig() {
  if (existsSync(join(shared, 'rig/run'))) return true;
  console.error('The live figures need the rig in ../shared, and are left out.');
  return false;
}

export function benchModule() {
  if (!hasRig()) return;
  const FRAMES = 150;
  const files = ['memory/32x31-spi-synthetic.bcc', 'frames/32x31-spi-scene.stream'].map((path) => join(samples, path));
  const onModule = (command) =>
    run([join(shared, 'rig/run'), '32x31-spi', ...files, ...command], { RIG_DEADLINE: '1' }).stdout;
  const device = ['--model', '32x31-spi', '--ready-gpio', 24, '--frames', FRAMES, '--overwrite', '--json'];
  run(['cc', '-O2', '-o', 'module-loop', join(root, 'bench/module-loop.c')]);
  const rounds = Array.from({ length: 5 }, () => {
    const { frames, droppedFrames } = JSON.parse(
      onModule([...HTPA, 'capture', ...device, '-o', 'm.mcap', '-o', 'm.csv']),
    );
    return { ours: frames / (frames + droppedFrames), c: Number(onModule(['./module-loop', FRAMES])) };
  });
  remove('m.mcap', 'm.csv');
  const [ours, c] = ['ours', 'c'].map((name) => median(rounds.map((round) => round[name])));
  heading('The module', ['Capture to .mcap and .csv', 'Frames kept', 'By a bare C loop', 'Ratio', 'Target']);
  report(['32x31-spi', ...[ours, c, ours / c].map((share) => share.toFixed(3)), '≥ 0.97'], ours / c >= 0.97);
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
  heading('A kit', ['Capture to .mcap and .csv', 'Frames', 'Lost', 'Frames/s', 'Memory, MB', 'Target']);
  const figures = [FRAMES, droppedFrames, frameRate, readJson('usage.json').peakMb.toFixed(0)];
  report(['160x120d-r1', ...figures, 'none lost at 60'], droppedFrames === 0 && frameRate > 59);
  benchFirstFrame();
}

function benchFirstFrame() {
  const FPS = 8;
  const target = 3 / FPS + 0.3;
  heading("A kit's first frame", ['Firmware', 'After the memory, s', 'Whole command, s', 'Target, s']);
  for (const [firmware, KIT_FAULT = ''] of [['set'], ['esp32'], ['esp32', 'ulc'], ['due'], ['due', 'busy']]) {
    const files = ['memory/32x32d-1924938.bcc', 'frames/32x32d-scene.bds'].map((path) => join(samples, path));
    const onKit = (...command) =>
      run([join(shared, 'kit/run'), firmware, '32x32d', ...files, ...command], {
        KIT_PORT: '0',
        KIT_FPS: FPS,
        KIT_FAULT,
      });
    const [kit, table] = ['@ADDRESS@:@PORT@', join(samples, 'tables')];
    const { first, whole } = medians(5, {
      first: () => Number(onKit(process.execPath, join(root, 'bench/first-frame.js'), kit, table).stdout),
      whole() {
        onKit(
          ...TIMED,
          ...HTPA,
          'capture',
          '--kit',
          kit,
          '--table',
          table,
          '--frames',
          1,
          '-o',
          'k.png',
          '--overwrite',
        );
        return readJson('seconds.json');
      },
    });
    report(
      [`${firmware} ${KIT_FAULT}`.trim(), first.toFixed(2), whole.toFixed(2), `≤ ${target.toFixed(2)}`],
      first <= target,
    );
  }
}

export function benchLive() {
  if (!hasRig()) return;
  const columns = ['Pace (≥ 0.97)', 'Gap, ms (≤ 0.5)', 'CPU, % (< 33)', 'Memory, MB (< 150)'];
  heading('Live capture', ['To .mcap, .csv and .png', ...columns]);
  for (const sensor of SENSORS) {
    const outputs = ['-o', 'live/a.mcap', '-o', 'live/a.csv', '-o', 'live/a.png'];
    const { pace, gapP95Ms, samples, frameRate, peakMb } = capture(sensor, ['--duration', '8s', ...outputs]);
    const [from, to] = samples;
    const wire = (frameRate * (sensor.blocks + 0.1) * sensor.blockBytes * 8) / SPI_HZ;
    const cpu = (to.cpu - from.cpu) / (to.wall - from.wall) - wire;
    report(
      [sensor.model, pace.toFixed(3), gapP95Ms.toFixed(2), (100 * cpu).toFixed(0), peakMb.toFixed(0)],
      pace >= 0.97 && gapP95Ms <= 0.5 && cpu < 1 / 3 && peakMb < 150,
    );
  }
  heading('Pace of other captures', ['Model', 'Capture', 'Frames/s', 'Pace', 'Target']);
  const reportPace = (sensor, what, args, target) => {
    const { pace, frameRate } = capture(sensor, ['-o', 'live/a.mcap', ...args]);
    report([sensor.model, what, frameRate.toFixed(1), pace.toFixed(3), `≥ ${target.toFixed(2)}`], pace >= target);
  };
  for (const sensor of MORE_SENSORS)
    reportPace(sensor, 'to .mcap and .csv', ['--duration', '5s', '-o', 'live/a.csv'], 0.95);
  for (const sensor of SENSORS) reportPace(sensor, 'at MBIT 4, to .mcap', ['--duration', '3s', '--mbit', 4], 0.9);
}

export function benchVerdict() {
  if (!hasRig()) return;
  heading('Time to a verdict', ['`htpa test` of 32 frames', 'Seconds', 'Of which frames'], false);
  writeFileSync(join(scratch, 'limits.json'), '{ "frames": 32 }');
  for (const sensor of SENSORS.slice(0, 3)) {
    // This also makes it a sensor that was seen before.
    const { possibleFrameRate } = capture(sensor, ['--frames', 1, '-o', 'live/a.mcap']);
    const test = () => onRig(sensor, 'test', ['--limits', 'limits.json', '--records', 'live/records']).seconds;
    const seconds = median(Array.from({ length: 5 }, test));
    report([sensor.model, seconds.toFixed(2), (32 / possibleFrameRate).toFixed(2)]);
  }
}
