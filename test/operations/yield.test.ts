import { cpSync, mkdirSync, symlinkSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, it } from 'vitest';
import { testUnit } from '../../src/operations/test/test-unit.js';
import { reportYield } from '../../src/operations/yield/yield.js';
import { ok, ROOT, SIM, text } from '../support/cli.js';
import { expectRefusal, sim, writeLimits } from '../support/operations.js';
import { codes } from '../support/sim.js';

const V1 = join(ROOT, 'test/fixtures/v1/record');

/** Later runs get earlier names. */
function save(...runs) {
  runs.forEach((fields, i) => {
    const startedAt = new Date(Date.UTC(2026, 0, 1, i)).toISOString();
    const record = {
      ...JSON.parse(text(`${V1}/record.json`)),
      simulated: false,
      measurements: [],
      startedAt,
      ...fields,
    };
    mkdirSync(`r/line/${99 - i}`, { recursive: true });
    writeFileSync(`r/line/${99 - i}/record.json`, JSON.stringify(record));
  });
}

const runsOf = (serial, ...outcomes) => outcomes.map((outcome) => ({ serial, outcome }));
const reading = (value, fields = {}) => ({ name: 'mean', unit: 'K', status: 'pass', value, ...fields });
const saveReadings = (...lists) => save(...lists.map((measurements) => ({ measurements })));

it('goes by the first and last judged run of each unit, in time order', async () => {
  save(
    ...runsOf('A', 'FAIL', 'PASS'),
    ...runsOf('B', 'ERROR', 'PASS', 'ERROR'),
    ...runsOf('C', 'FAIL', 'FAIL', 'PASS'),
    ...runsOf('D', 'PASS', 'FAIL'),
    ...runsOf('E', 'ERROR'),
  );
  expect(await reportYield('r')).toMatchObject({
    units: 4,
    runs: 11,
    errorRuns: 3,
    unjudgedUnits: 1,
    firstPassYield: 0.5,
    finalYield: 0.75,
  });
});

it('tells units by serial, else by ID, else not at all', async () => {
  const ids = [7, 7, null, null, 0xffffffff, 0xffffffff].map((deviceId) => ({ serial: null, deviceId }));
  save({ serial: '7', deviceId: 7 }, { serial: '7\r', deviceId: 7 }, ...ids);
  const { units, findings } = await reportYield('r');
  expect([units, codes(findings, 'warning')]).toEqual([6, ['unnamed-units', 'serial-missing']]);
});

it('keeps the same ID of two models apart', async () => {
  save({ serial: null, deviceId: 7, model: '60x40d', outcome: 'FAIL' }, { serial: null, deviceId: 7, model: '32x32d' });
  expect(await reportYield('r')).toMatchObject({ units: 2, finalYield: 0.5 });
});

it.each([
  ['serial-shared', { deviceId: 7, outcome: 'FAIL' }, { deviceId: 8 }],
  ['error-after-pass', {}, { outcome: 'ERROR' }],
  ['calibration-replaced', { outcome: 'FAIL' }, { calibration: { sha256: 'a' } }],
  ['scenes-differ', {}, { reflected: 30 }],
])('warns of %s', async (code, ...runs) => {
  save(...runs);
  expect(codes((await reportYield('r')).findings, 'warning')).toEqual([code]);
});

it('names the folder of a run that has lost its record', async () => {
  save({});
  cpSync(V1, 'r/7-20260101T000000Z', { recursive: true, filter: (path) => !path.endsWith('record.json') });
  expect((await reportYield('r')).findings).toMatchObject([{ code: 'missing-record', message: /7-20260101T000000Z/ }]);
});

it('has no yield where nothing was judged', async () => {
  save(...runsOf('A', 'ERROR'));
  expect(await reportYield('r')).toMatchObject({ units: 0, firstPassYield: null, finalYield: null });
});

it('reads version 1, and never mixes simulated runs with real', async () => {
  expect(await reportYield(V1)).toMatchObject({ simulated: true, units: 1, finalYield: 1 });
  await expectRefusal(reportYield(V1, { simulated: false }), 3, /only simulated/);
  save({ outcome: 'FAIL' }, { simulated: true });
  expect(await reportYield('r')).toMatchObject({ simulated: false, finalYield: 0, leftOut: { simulated: 1 } });
  expect(ok('yield r').stderr).toMatch(/1 simulated run.*--simulated/);
  expect(ok('yield r --simulated').stdout).toMatch(/100\.0 % \(1 of 1\)[^]*1 real run[^]*SIMULATED/);
});

it('gives Cpk by region, against the nearer or the only limit', async () => {
  const limits = { both: { min: 3, max: 15 }, upper: { max: 24 }, lower: { min: 15 }, none: {} };
  // 10, 12 and 14 have a mean of 12 and a sample deviation of 2.
  saveReadings(
    ...[10, 12, 14].map((value) => [
      ...Object.entries(limits).map(([region, bounds]) => reading(value, { region, ...bounds })),
      reading(0.1, { region: 'still', max: 1 }),
    ]),
    [reading(99, { region: 'upper', max: 24, status: 'skipped' }), reading(null, { region: 'none' })],
  );
  const { measurements } = await reportYield('r');
  expect(Object.fromEntries(measurements.map((m) => [m.region, [m.count, m.mean, m.deviation, m.cpk]]))).toEqual({
    both: [3, 12, 2, 0.5],
    upper: [3, 12, 2, 2],
    lower: [3, 12, 2, -0.5],
    none: [3, 12, 2, null],
    still: [3, 0.1, 0, null],
  });
});

it('does not pool values under different limits', async () => {
  saveReadings([reading(50, { max: 51 })], [reading(100, { max: 101 })]);
  const { measurements, findings } = await reportYield('r');
  expect(measurements).toMatchObject([
    { max: 51, mean: 50 },
    { max: 101, mean: 100 },
  ]);
  expect(codes(findings, 'warning')).toEqual(['limits-changed']);
});

it('ranks failures by the units that they hit', async () => {
  const failing = (serial, region) => ({
    serial,
    outcome: 'FAIL',
    measurements: [reading(1, { region, status: 'fail' })],
  });
  save(failing('A', 'x'), failing('A', 'x'), failing('A', 'x'), failing('B', 'y'), failing('C', 'y'));
  expect((await reportYield('r')).failures).toEqual([
    { name: 'y: mean', units: 2, runs: 2 },
    { name: 'x: mean', units: 1, runs: 3 },
  ]);
});

it('counts a copy once, survives a loop of links, and names what is damaged', async () => {
  save({}, { startedAt: 'noon' }, { version: 2 }, { measurements: [reading(1, { status: 'fail' })] }, {});
  writeFileSync('r/line/95/record.json', '{"format":');
  cpSync('r/line/99', 'r/more', { recursive: true });
  symlinkSync('..', 'r/line/up', 'dir');
  const { runs, leftOut, findings } = await reportYield('r');
  expect([runs, leftOut.damaged.length, leftOut.copies]).toEqual([1, 4, [join('r/more/record.json')]]);
  expect(findings.map(({ message }) => message).join()).toMatch(/95.*JSON.*96.*PASS.*97.*newer.*98.*startedAt/);
});

it('refuses a folder without records, and an output that is an input', async () => {
  mkdirSync('empty');
  await expectRefusal(reportYield('empty'), 3, /no record\.json/);
  await expectRefusal(reportYield('missing'), 3, /does not exist/);
  cpSync(V1, 'r', { recursive: true });
  symlinkSync('r/record.json', 'link.csv');
  await expectRefusal(reportYield('r', { output: 'y.pdf' }), 2, /\.csv or/);
  for (const output of ['link.csv', 'r/report.html'])
    await expectRefusal(reportYield('r', { output, overwrite: true }), 5, /input too/);
});

it("keeps users' text as text, and numbers as numbers", async () => {
  const texts = { serial: '=1+1', station: 'a;@b', operator: 'x, "y"' };
  save(...[-1, -2].map((value) => ({ ...texts, measurements: [reading(value, { region: '+<script>' })] })));
  await reportYield('r', { output: ['y.csv', 'y.html'] });
  const [head, first] = text('y.csv').split('\n');
  expect(head).toMatch(/,'\+<script>: mean \(K\)$/);
  expect(first).toMatch(/Z,'=1\+1,4000000001,60x40d,PASS,false,"a;'@b","x, ""y""",.*,-1$/);
  expect(text('y.html')).toMatch(/<img alt="[^"]*&lt;script&gt;/);
  expect(text('y.html')).not.toContain('<script');
});

it('a record has the serial in its verdict, its failures first, and a page even for an ERROR', async () => {
  writeLimits();
  expect(ok(`test ${SIM} --limits l.json --serial A-7`).stdout).toMatch(/PASS: .*, serial A-7\n$/);
  const limits = { frames: 2, maxAmbientC: 0 };
  const { folder } = await testUnit({ ...sim(), limits, serial: '<B>' });
  expect(text(`${folder}/report.html`)).toMatch(/serial &lt;B&gt;<\/h1>[^]*<li>highest ambient is[^]*<th>Station/);
  const broken = await testUnit({ ...sim('60x40d', { faults: 'unplug:1' }), limits: 'l.json' }).catch((error) => error);
  expect(text(`${broken.result.folder}/report.html`)).toMatch(/>ERROR<[^]*SIMULATED[^]*not judged/);
  expect(await reportYield('htpa-records')).toMatchObject({ units: 2, runs: 3, errorRuns: 1, finalYield: 0.5 });
});
