import { createHash } from 'node:crypto';
import { readFileSync, writeFileSync } from 'node:fs';
import { beforeEach, describe, expect, it } from 'vitest';
import { csvFrames, expectFailure, files, htpa, ok, plate, SIM, text } from '../support/cli.js';
import { memoryOf } from '../support/sim.js';

describe('test', () => {
  const limits = (region = {}, rest = {}) =>
    writeFileSync(
      'l.json',
      JSON.stringify({
        frames: 10,
        ...rest,
        regions: [{ name: '<a> & b', ...plate({ width: 60, height: 40 }), expectC: 50, toleranceK: 0.2, ...region }],
      }),
    );
  const TEST = `test ${SIM} --limits l.json`;
  beforeEach(() => limits());

  it('passes a good unit, and leaves a whole record that says it is simulated', () => {
    const { json } = ok(TEST, '--json --junit j.xml --station S1 --operator', ['<script>x</script>'], '--serial A7');
    expect(json.folder).toMatch(/^htpa-records\/4000000001-\d{8}T\d{6}Z-SIMULATED$/);
    const record = JSON.parse(text(`${json.folder}/record.json`));
    expect(record).toMatchObject({
      outcome: 'PASS',
      simulated: true,
      station: 'S1',
      serial: 'A7',
      limits: { frames: 10 },
      versions: { node: process.versions.node },
    });
    expect(Object.keys(record.hashes)).toEqual(['capture.mcap', 'memory.bin', 'report.html']);
    for (const [name, hash] of Object.entries(record.hashes))
      expect(
        createHash('sha256')
          .update(readFileSync(`${json.folder}/${name}`))
          .digest('hex'),
      ).toBe(hash);
    const html = text(`${json.folder}/report.html`);
    expect(html).toMatch(/SIMULATED[^]*&lt;script&gt;[^]*&lt;a&gt; &amp; b/);
    expect(html).not.toMatch(/<script|<a>|(src|href)="(?!data:)/);
    expect(html.match(/<img/g)).toHaveLength(3);
    expect(text('j.xml')).toMatch(/SIMULATED[^]*name="&lt;a> &amp; b: mean"/);
    expect(ok(`test ${json.folder}/capture.mcap --limits l.json --json`).json.measurements).toEqual(json.measurements);
    expect(files('htpa-records')).toHaveLength(2);
  });

  it.each([
    ['a temperature', () => limits({ expectC: 51 }), '', 'mean'],
    ['dead pixels', () => limits({}, { maxDeadPixels: 2 }), '', 'dead-pixels'],
    ['new bad pixels', () => limits({}, { maxNewBadPixels: 0 }), '--sim-fault bad-pixels', 'new-bad-pixels'],
    [
      'new bad pixels beyond the allowance',
      () => limits({}, { maxDeadPixels: 5 }),
      '--sim-fault bad-pixels',
      'new-bad-pixels',
    ],
    ['dropped frames', () => limits({}, { maxDroppedFrames: 0 }), '--sim-fault constant:30', 'dropped-frames'],
    ['other trims', () => limits({ toleranceK: 50 }), '--clk 22', 'trim-or-table-mismatches'],
  ])('fails %s with 1', (_, prepare, flags, code) => {
    prepare();
    const { status, json } = htpa(TEST, flags, '--json --junit j.xml');
    expect([
      status,
      json.outcome,
      json.findings.filter(({ severity }) => severity === 'error').map((each) => each.code),
    ]).toEqual([1, 'FAIL', [code]]);
    expect(text('j.xml')).toContain('failures="1" errors="0"');
  });

  it('fails a faulty calibration as the fault of the unit', () => {
    ok(`capture ${SIM} --frames 10 -o raw.bds`);
    writeFileSync('cal.bin', memoryOf('60x40d', { globalGain: 0xffff }).bytes);
    const { status, stdout } = htpa('test raw.bds --calibration cal.bin --limits l.json');
    expect(status).toBe(1);
    expect(stdout).toMatch(/GlobalGain at 0x0055 is erased[^]*mean is no value[^]*FAIL/);
  });

  it('calls a bus fault an error, and records that', () => {
    const { status, json } = htpa(TEST, '--sim-fault unplug:40 --json --junit j.xml');
    expect([status, json.outcome, JSON.parse(text(`${json.folder}/record.json`)).outcome]).toEqual([
      4,
      'ERROR',
      'ERROR',
    ]);
    expect(text('j.xml')).toContain('failures="0" errors="1"');
  });

  it('never passes a unit whose record cannot be saved', () => {
    const result = htpa(TEST, '--records l.json/records --junit j.xml');
    expectFailure(result, 3, /Cannot write l.json\/records/);
    expect(result.stdout + text('j.xml')).not.toContain('PASS');
  });

  it('tests the module, and finished temperatures', () => {
    limits(plate({ width: 32, height: 31 }));
    ok('test --sim --sim-fast --model 32x31-spi --limits l.json');
    ok('capture --sim --sim-fast --model 32x31-spi --frames 10 --unit F -o a.csv');
    expect(ok('test a.csv --limits l.json --json').json).toMatchObject({ outcome: 'PASS', simulated: true });
  });
});

describe('compare', () => {
  const golden = (edit) => {
    const frames = csvFrames('a.csv');
    writeFileSync(
      'g.csv',
      (edit(frames) ?? frames)
        .flat()
        .map((row) => row.map((value) => (Number.isNaN(value) ? '' : value.toFixed(3))).join(','))
        .join('\n'),
    );
  };
  beforeEach(() => void ok(`capture ${SIM} --frames 3 -o a.mcap -o a.csv`));

  it.each([
    ['C', (c) => c],
    ['K', (c) => c + 273.2],
    ['F', (c) => 32 + 1.8 * c],
    ['dK', (c) => 2732 + 10 * c],
  ])('passes a bare golden in %s, on either side', (unit, convert) => {
    golden((frames) => frames.map((rows) => rows.map((row) => row.map(convert))));
    expect(ok('compare a.mcap g.csv --tolerance 0.006').stderr).toContain(`it is ${unit};`);
    expect(ok('compare g.csv a.mcap --tolerance 0.006 --input-unit', unit).stderr).toBe('');
  });

  it('fails one pixel that is off by 0.5 K, and says where', () => {
    golden((frames) => void (frames[2][7][31] += 0.5));
    const { status, json } = htpa('compare a.csv g.csv --tolerance 0.1 --json --diff d.png --junit j.xml');
    expect(status).toBe(1);
    expect(json).toMatchObject({
      pixelsOverTolerance: 1,
      worst: { frame: 2, x: 31, y: 7, difference: -0.5 },
      meanDifference: expect.closeTo(-0.5 / 7200, 6),
      rmsDifference: expect.closeTo(0.5 / Math.sqrt(7200), 6),
    });
    expect([text('j.xml').includes('failures="1"'), text('d.png').includes('PNG')]).toEqual([true, true]);
    ok('compare a.csv g.csv --tolerance 0.5');
  });

  it.each([
    ['frame-count', (frames) => frames.slice(0, 2)],
    ['shape', (frames) => [frames[0].slice(1)]],
    ['valueless-pixels', (frames) => void (frames[1][1][1] = NaN)],
  ])('fails a different %s', (code, edit) => {
    golden(edit);
    const { status, json } = htpa('compare a.mcap g.csv --tolerance 99 --json');
    expect([status, json.findings[0].code]).toEqual([1, code]);
  });

  it('compares digits with digits', () => {
    ok('convert a.mcap --stage compensated -o c.csv');
    expect(ok('compare a.mcap c.csv --stage compensated --tolerance 0.005 --json').json.unit).toBe('digits');
  });

  it('calls an unreadable side an error', () => {
    expectFailure(htpa('compare a.mcap missing.csv --tolerance 1 --junit j.xml'), 3, /Cannot read missing.csv/);
    expect(text('j.xml')).toContain('errors="1"');
  });
});
