// What scripts/pin-release.js asks of a release. It is copied into each pin, so a change here alters no older one.
const SIM = '--sim --sim-fast --model 8x8d';
const OPTICS = '--emissivity 0.9 --reflected 30 --window-transmission 0.8 --window-temperature 28';
const TURNED = '--flip horizontal --rotate 90';
const REGIONS = '--region plate=1,1,4,4 --pixel 2,3';
const to = (name, extensions) => extensions.map((extension) => `-o ${name}.${extension}`).join(' ');
const FRAME_FORMATS = ['csv', 'npy', 'json', 'jsonl', 'bds', 'txt'];

/** A value for every setting, none of them the default. */
export const SETTINGS = {
  ...{ model: '8x8d', spi: './no-spi', i2c: './no-i2c', kit: '127.0.0.1', 'select-gpio': '25', 'ready-gpio': '24' },
  ...{ 'gpio-chip': 'no-chip', speed: '1MHz', history: 'off', table: '/tables', unit: 'K', emissivity: '0.9' },
  ...{ reflected: '30', 'window-transmission': '0.8', 'window-temperature': '28', trims: 'user', mbit: '11' },
  ...{ 'ref-cal': '1', 'bias-top': '10', 'bias-bottom': '9', clk: '20', bpa: '8' },
  ...{ station: 'Prüfplatz 1', operator: 'A. N. Other', records: '/records' },
};

export const LIMITS = {
  ...{ version: 1, frames: 8, maxNewBadPixels: 3, maxPixelsWithoutValue: 0 },
  ...{ maxFixedPatternMk: 90_000, minAmbientC: 15, maxAmbientC: 35, minFrameRate: 1, maxDroppedFrames: 0 },
  regions: [
    {
      ...{ name: 'plate', x: 0, y: 0, width: 8, height: 8, expectC: 50, toleranceK: 3 },
      ...{ maxNetdMk: 9000, maxSpreadK: 30, maxFixedPatternMk: 90_000 },
    },
  ],
};

/** These make the stored files that the other commands read. */
export const STORING = [
  `flash dump ${SIM} -o memory.bin`,
  `capture ${SIM} --sim-fault black-body:50 --frames 8 -o v1.mcap`,
  'calibrate --point v1.mcap=52 --region 0,0,8,8 -o tuned.bin',
  'convert v1.mcap --select 0-1 --calibration tuned.bin -o v2.mcap',
  `capture ${SIM} --frames 2 ${OPTICS} -o v3.mcap --trace bus.jsonl`,
  `test ${SIM} --sim-fault black-body:50 --limits limits.json --serial A-1 --station S --operator O --records records`,
  'lut import table.csv',
  `config set ${Object.entries({ ...SETTINGS, station: 'S', operator: 'O' })
    .map((pair) => pair.join('='))
    .join(' ')} --local`,
];

/** The files that these write are stored, and must be written alike again. */
export const WRITING = [
  `convert v1.mcap --select 0-1 ${OPTICS} ${TURNED} ${to('out/optics', FRAME_FORMATS)}`,
  `convert v3.mcap --select 0 ${TURNED} -o out/colour.png`,
  `convert v3.mcap --select 0 ${TURNED} --png-depth 16 -o out/grey.png`,
  `capture ${SIM} --frames 2 --mbit 11 --unit K ${to('out/trims', ['csv', 'npy', 'txt'])}`,
  `convert v2.mcap --stage compensated ${to('out/digits', ['csv', 'npy'])}`,
  `measure v3.mcap ${REGIONS} ${TURNED} ${to('out/readings', ['csv', 'jsonl'])}`,
  `flash export memory.bin --table table-254.csv ${to('out/export', ['json', 'h'])}`,
  'yield records --simulated -o out/yield.csv',
];

/** These read stored files. The values of their results are pinned too, and the frames in `read.csv`. */
export const READING = [
  ...['v1.mcap', 'v2.mcap', 'v3.mcap', 'out/trims.csv', 'out/trims.npy', 'out/digits.csv', 'out/digits.npy']
    .concat(['csv', 'npy', 'json', 'jsonl'].map((extension) => `out/optics.${extension}`))
    .map((name) => `convert ${name} -o read.csv`),
  ...['bds', 'txt'].map(
    (extension) => `convert out/optics.${extension} --calibration memory.bin --table table-254.csv -o read.csv`,
  ),
  'convert out/grey.png -o read.csv',
  `capture --model 8x8d --replay bus.jsonl --frames 2 ${OPTICS} -o read.csv`,
  'flash info tuned.bin',
  'flash history',
  'lut list',
  'yield records --simulated',
];

/** Only the keys, types and codes of these are pinned. They run in this order, in one folder. */
export const RUNS = [
  'version',
  'help flash dump',
  'completion bash',
  'completion fish',
  'discover --to 127.0.0.1:9',
  `doctor ${SIM}`,
  `doctor ${SIM} --sim-fault miso-low`,
  `capture ${SIM} --frames 2 ${OPTICS} --arithmetic float -o a.gif -o a.mcap`,
  `capture ${SIM} --frames 2 -o a.mcap`,
  `capture ${SIM} --frames 500 --sim-fault unplug:400 -o cut.csv`,
  `capture ${SIM} --emissivity 7`,
  'convert v1.mcap v3.mcap -o folder/ --format npy',
  'convert v1.mcap --format foxglove -o viewer.mcap',
  'convert missing.mcap -o b.csv',
  'calibrate --point v1.mcap=52 --region 0,0,8,8 -o again.bin --plot fit.png',
  'calibrate -o nothing.bin',
  'compare v3.mcap v3.mcap --tolerance 0.01',
  'compare v1.mcap v3.mcap --tolerance 0.01',
  'explain v3.mcap --pixel 2,3',
  'explain v3.mcap --pixel 20,30',
  `measure ${SIM} ${REGIONS} --frames 4 ${OPTICS} -o log.csv`,
  'measure v1.mcap --region 0,0,99,99 -o none.csv',
  `test ${SIM} --sim-fault black-body:50 --limits limits.json --serial A-2 --records records --junit unit.xml`,
  `test ${SIM} --sim-fault black-body:60 --limits limits.json --serial A-3 --records records`,
  'test v1.mcap --limits table.csv',
  'yield records --simulated -o yield.html',
  'yield records',
  'view v1.mcap',
  `flash dump ${SIM} --sim-seed 2 -o other.bin`,
  'flash export memory.bin -o export.json',
  'flash history 8x8d/4000000001 --copy 1 -o copy.bin',
  'flash history 8x8d/4000000001 --accept',
  'flash verify memory.bin',
  'flash verify tuned.bin --against memory.bin',
  `flash restore tuned.bin ${SIM} --yes`,
  `flash restore other.bin ${SIM} --yes`,
  'lut check table.csv --at 100,2900',
  'lut import table.csv --replace',
  'mask inspect memory.bin --capture v1.mcap',
  'mask inspect --sim --sim-fast --model 32x32d',
  `config set clk=30 --store --yes ${SIM} --backup backup.bin`,
  'config set unit=K',
  'config set nonsense=1',
  'config show',
  'config unset unit',
];

/** The least that each function needs. `OPTIONS` stands for its options, and `#` for a number that is new each time. */
const sensor = { model: '8x8d', sim: { fast: true } };
export const CALLS = {
  calibrate: [['OPTIONS'], { output: '#.bin', points: [{ file: 'v1.mcap', celsius: 52 }] }],
  capture: [['OPTIONS'], { ...sensor, frames: 1, output: '#.json' }],
  compare: [['v3.mcap', 'v3.mcap', 'OPTIONS'], { tolerance: 1 }],
  convert: [['v3.mcap', 'OPTIONS'], { output: '#.json' }],
  discover: [['OPTIONS'], { to: '127.0.0.1:9' }],
  doctor: [['OPTIONS'], sensor],
  dumpMemory: [['OPTIONS'], sensor],
  exportCalibration: [['OPTIONS'], { ...sensor, output: '#.json' }],
  measure: [['OPTIONS'], { ...sensor, frames: 2, output: '#.csv' }],
  openFile: [['v3.mcap', 'OPTIONS'], {}],
  openSensor: [['OPTIONS'], sensor],
  reportYield: [['records', 'OPTIONS'], { simulated: true }],
  testUnit: [['OPTIONS'], { ...sensor, limits: { frames: 2 } }],
};

/** A value for every option. `FUNCTION.OPTION` goes before `OPTION`. Functions and the signal are made at the call. */
const rectangle = { x: 0, y: 0, width: 8, height: 8 };
export const OPTIONS = {
  ...{ ...sensor, sim: { fast: true, seed: 1, faults: 'black-body:50' }, history: false, speed: 400_000 },
  ...{ spi: './no-spi', i2c: './no-i2c', kit: '127.0.0.1:9', selectGpio: 25, readyGpio: 24, gpioChip: 'no-chip' },
  ...{ trace: '#.jsonl', replay: 'bus.jsonl', kitTemperatures: false, storedTrims: 'calibrated', trims: { mbit: 12 } },
  ...{ stage: 'temperature', unit: 'K', inputUnit: 'C', arithmetic: 'float', skipDamaged: true, select: '0-' },
  ...{ emissivity: 0.99, reflected: 30, windowTransmission: 0.99, windowTemperature: 28, average: true },
  ...{ table: 'table-254.csv', savedTable: 'table-254.csv', tableName: 'any', allowTableMismatch: true },
  ...{ calibration: 'memory.bin', allowCalibrationMismatch: true, overwrite: true, protect: ['v1.mcap'], flags: [] },
  ...{ palette: 'grey', range: { min: 0, max: 99 }, pngDepth: 8, flip: 'both', rotate: 90, format: 'json' },
  ...{ output: '#.csv', frames: 2, duration: 0.05, interval: 0.01, input: 'v1.mcap', to: '127.0.0.1:9' },
  ...{ points: [{ file: 'v1.mcap', celsius: 52 }], region: rectangle, flat: 'v1.mcap', maskFrom: 'v1.mcap' },
  ...{ plot: '#.png', tolerance: 1, diff: '#.png', junit: '#.xml', simulated: true, limits: 'limits.json' },
  ...{ regions: [{ ...rectangle, name: 'all' }], pixels: [{ x: 1, y: 1, name: 'one' }] },
  ...{ records: '#-records', station: 'S', operator: 'O', serial: 'A-9' },
  ...{ 'calibrate.output': '#.bin', 'exportCalibration.output': '#.h', 'measure.format': 'csv' },
};
