import { existsSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { heading, HTPA, median, readJson, remove, report, root, run, scratch } from './harness.js';

const shared = join(root, '../shared');

function station(prefix, options, units, kind = '') {
  const script = [process.execPath, join(root, 'bench/station-run.js'), JSON.stringify(options), units, kind];
  const samples = JSON.parse(run([...prefix, ...script]).stdout);
  if (samples.some(({ outcome }) => outcome !== 'PASS')) throw new Error('A healthy unit did not pass.');
  remove('htpa-records');
  return samples;
}

/** The sample scene has one frame, and a sensor that repeats it fails as frozen. */
function writeNoisyScene(pixels) {
  const scene = readFileSync(join(shared, 'samples/frames/120x84d-r2-scene.bds'));
  const start = scene.indexOf('\n') + 1;
  const frames = Array.from({ length: 40 }, () => {
    const frame = Buffer.from(scene.subarray(start));
    for (let at = 0; at < 2 * pixels; at += 2) frame.writeUInt16LE(frame.readUInt16LE(at) + 4 * Math.random(), at);
    return frame;
  });
  writeFileSync(join(scratch, 'noisy.bds'), Buffer.concat([scene.subarray(0, start), ...frames]));
}

export function benchStation() {
  if (!existsSync(shared)) return;
  heading('Serial to verdict', ['32 frames of a 120x84d-r2', 'Seconds', 'Slowest'], false);
  writeNoisyScene(120 * 84);
  const rig = [
    join(shared, 'rig/run'),
    '120x84d-r2',
    join(shared, 'samples/memory/120x84d-r2-derived.bcc'),
    'noisy.bds',
  ];
  const options = {
    model: '120x84d-r2',
    selectGpio: 25,
    table: join(shared, 'samples/tables'),
    limits: { frames: 32 },
  };
  for (const kind of ['new', 'known']) {
    const seconds = station(rig, options, 9, kind).map((sample) => sample.seconds);
    report([`A ${kind} unit`, median(seconds).toFixed(2), Math.max(...seconds).toFixed(2)]);
  }
  heading('The view of a 120x84d-r2 in a browser', ['Pause after a picture, ms', 'Pace', 'Pictures of 150'], false);
  for (const pause of [0, 1000]) {
    const view = [...HTPA, 'view', '--web', '--port', 0, '--frames', 150, '--table', options.table];
    const command = [...rig, ...view, '--model', options.model, '--select-gpio', options.selectGpio];
    const { stdout } = run([process.execPath, join(root, 'bench/browser.js'), pause, ...command], { RIG_KEEP: 'rig' });
    report([pause, readJson('rig/report.json').pace, stdout.trim()]);
  }
}

export function benchShift() {
  heading('A long shift', ['Simulated 32x32d', 'Memory, MB', 'Open files', 'Seconds a unit'], false);
  const samples = station([], { model: '32x32d', sim: { fast: true }, limits: { frames: 8 } }, 1000);
  for (const end of [100, 250, 500, 750, 1000]) {
    const [mb, files, seconds] = ['mb', 'files', 'seconds'].map((key) =>
      median(samples.slice(end - 50, end).map((each) => each[key])),
    );
    report([`Units ${end - 49} to ${end}`, mb.toFixed(0), files, seconds.toFixed(2)]);
  }
}
