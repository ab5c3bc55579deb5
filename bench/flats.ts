// False alarms, the smallest faults and the time of the two-flat test, on the sample calibrations. usage: SAMPLES
import { flatUnit, judgeFrames, outcomeOf, sampleUnit } from '../test/support/flats.js';

const [samples] = process.argv.slice(2);
const HEALTHY_UNITS = {
  ...{ '8x8d': 600, '16x16d': 400, '16x16d-r3': 400, '32x32d': 600, '60x40d': 300, '80x64d': 300, '84x60d': 100 },
  ...{ '120x84d-r0': 150, '120x84d-r2': 100, '160x120d-r1': 50 },
};
const FLATS = [
  [25, 80],
  [20, 60],
  [10, 100],
];
const TRIES = 10;
const row = (...cells) => console.log(`| ${cells.join(' | ')} |`);

const large = sampleUnit(samples, '160x120d-r1');
const { info, at } = flatUnit(large.memory, large.table, 1);
const recordings = [25, 80].map(at);
const [before, cpu] = [performance.now(), process.cpuUsage()];
await judgeFrames(info, recordings);
const seconds = [(performance.now() - before) / 1e3, process.cpuUsage(cpu).user / 1e6].map((each) => each.toFixed(2));
console.log(`\nJudging two flats of a 160x120d, 32 frames each: ${seconds[0]} s, and ${seconds[1]} s of CPU\n`);

row('Model', 'Healthy units', 'Not passed', 'Too dim to judge');
for (const [name, units] of Object.entries(HEALTHY_UNITS)) {
  const { memory, table } = sampleUnit(samples, name);
  const alarms = [];
  for (let seed = 1; seed <= units; seed++) {
    const outcome = await outcomeOf(flatUnit(memory, table, seed), FLATS[seed % FLATS.length]);
    if (outcome !== 'PASS') alarms.push(`seed ${seed}: ${outcome}`);
  }
  const unit = flatUnit(memory, table, 1);
  const { flats } = await judgeFrames(unit.info, FLATS[0].map(unit.at));
  row(name, units, [alarms.length, ...alarms.slice(0, 5)].join('; '), flats.tooDim.length);
}

const MODELS = ['60x40d', '32x32d'];
const onPixel = (value, otherwise) => (x, y) => (x === 17 && y === 15 ? value : otherwise);
const FAULTS = {
  'A weak pixel, %': [[16, 18, 20, 22, 25, 30], (size) => ({ response: onPixel(1 - size / 100, 1) })],
  'Dust, % at its centre': [
    [16, 18, 20, 22, 25, 30, 35, 40],
    (size) => ({ response: (x, y) => 1 - (size / 100) * Math.exp(-((x - 17) ** 2 + (y - 15) ** 2) / 8) }),
  ],
  'A pixel that is off, K': [[5.5, 6, 6.5, 7, 8], (size) => ({ kelvin: onPixel(size, 0) })],
  'A noisy pixel, times': [[3, 3.5, 4, 5], (size) => ({ noise: onPixel(size, 1) })],
  'A pixel that jumps, K': [
    [5, 6, 8, 10, 12, 15, 20],
    (size) => ({ kelvin: (x, y, frame) => onPixel(size, 0)(x, y) * Number(frame % 16 > 7) }),
  ],
};

async function smallestFound(name, sizes, faultOf) {
  const { memory, table } = sampleUnit(samples, name);
  for (const size of sizes) {
    let found = 0;
    while (found < TRIES && (await outcomeOf(flatUnit(memory, table, found + 1, faultOf(size)))).startsWith('FAIL'))
      found++;
    if (found === TRIES) return size;
  }
  return `over ${sizes.at(-1)}`;
}

console.log();
row(`The smallest found in ${TRIES} units of ${TRIES}`, ...MODELS);
for (const [fault, [sizes, faultOf]] of Object.entries(FAULTS)) {
  const cells = [];
  for (const name of MODELS) cells.push(await smallestFound(name, sizes, faultOf));
  row(fault, ...cells);
}
