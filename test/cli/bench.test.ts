import { writeFileSync } from 'node:fs';
import { beforeEach, describe, expect, it } from 'vitest';
import { capture } from '../../src/operations/capture/capture.js';
import { csvFrames, expectFailure, files, htpa, ok, SIM, text } from '../support/cli.js';
import { picture, sim, writeGrid, writeLimits } from '../support/operations.js';
import { memoryOf } from '../support/sim.js';

describe('test', () => {
  const TEST = `test ${SIM} --limits l.json`;
  beforeEach(() => writeLimits());

  it('passes a good unit, and puts its flags into the record', () => {
    const { stdout } = ok(TEST, '--junit j.xml --records out --station S1 --operator Ada --serial A7');
    expect(stdout).toMatch(/The record is in out\/4000000001-[^]*SIMULATED[^]*PASS/);
    expect(JSON.parse(text(`out/${files('out')[0]}/record.json`))).toMatchObject({
      station: 'S1',
      operator: 'Ada',
      serial: 'A7',
    });
    expect(text('j.xml')).toContain('failures="0" errors="0"');
  });

  it('fails a faulty calibration with 1, and says why', async () => {
    await capture({ ...sim(), frames: 10, output: 'raw.bds' });
    writeFileSync('cal.bin', memoryOf('60x40d', { globalGain: 0xffff }).bytes);
    const { status, stdout } = htpa('test raw.bds --calibration cal.bin --limits l.json');
    expect(status).toBe(1);
    expect(stdout).toMatch(/GlobalGain at 0x0055 is erased[^]*mean could not be measured[^]*FAIL/);
  });

  it('exits with 4 for a bus fault, and names the record', () => {
    const { status, json } = htpa(TEST, '--sim-fault unplug:40 --json');
    expect([status, json.outcome, files(json.folder)]).toEqual([4, 'ERROR', expect.arrayContaining(['record.json'])]);
  });

  it('never passes a unit whose record cannot be saved', () => {
    const result = htpa(TEST, '--records l.json/records --junit j.xml');
    expectFailure(result, 3, /Cannot write l.json\/records/);
    expect(result.stdout + text('j.xml')).not.toContain('PASS');
  });
});

describe('compare', () => {
  beforeEach(async () => {
    await capture({ ...sim(), frames: 3, output: 'a.csv' });
    const frames = csvFrames('a.csv');
    frames[2][7][31] += 0.5;
    writeGrid('g.csv', frames);
  });

  it('fails with 1, says where, and writes its reports', () => {
    const { status, stdout, stderr } = htpa('compare a.csv g.csv --tolerance 0.1 --diff d.png --junit j.xml');
    expect(status).toBe(1);
    expect(stdout).toContain('-0.5000 K at (31,7) in frame 2');
    expect(stderr).toContain('it is C (');
    expect(text('j.xml')).toContain('failures="1"');
    // The middle of that pixel has the darkest blue of ColorBrewer's RdBu.
    expect(picture('d.png')(56 + 12 * 31.5, 98 + 12 * 7.5)).toEqual([5, 48, 97]);
  });

  it('passes with 0, and has nothing to warn of when it is told the unit', () => {
    expect(ok('compare g.csv a.csv --tolerance 0.5 --input-unit C').stderr).toBe('');
  });
});
