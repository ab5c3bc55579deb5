import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, it } from 'vitest';
import { capture } from '../../src/operations/capture/capture.js';
import { exportCalibration } from '../../src/operations/memory/export.js';
import { startRun } from '../../src/session/run.js';
import { openRecording } from '../../src/session/sources.js';
import { average, csvFrames, files, run, succeeded, text } from '../support/cli.js';
import { expectRefusal, sim } from '../support/operations.js';
import { codes, memoryOf } from '../support/sim.js';
import { needs } from '../support/tools.js';

const STRICT_C99 = ['cc', '-std=c99', '-pedantic-errors', '-Wall', '-Wextra', '-Werror', '-I.'];

it.for(['120x84d-r2', '80x64d', '32x32d', '16x16d', '8x8d'])(
  'C99 computes pixels of a %s from its header',
  async (model, { skip }) => {
    needs(skip, 'cc');
    await capture({ ...sim(model), frames: 1, unit: 'dK', output: ['a.mcap', 'a.bds', 'a.csv'] });
    await exportCalibration({ input: 'a.mcap', output: ['cal.h', 'cal.json'] });
    succeeded(run([...STRICT_C99, join(import.meta.dirname, 'pixel.c'), '-lm', '-o', 'pixel']));
    const { width, height, offsetRows } = JSON.parse(text('cal.json'));
    const recording = openRecording('a.bds', { model }, startRun({}));
    const [{ pixels, offsets, ptat, vdd }] = recording.frames();
    for (const [x, y] of [
      [1, 1],
      [width - 2, height / 2 + 1],
      [2, height - 1],
    ]) {
      const words = [pixels[y * width + x], offsets[offsetRows[y] * width + x], average(ptat), average(vdd)];
      const dK = Number(succeeded(run(['./pixel', ...[x, y, ...words].map(String)])).stdout);
      // The .bds rounds the averages to whole words.
      expect(Math.abs(dK - csvFrames('a.csv')[0][y][x])).toBeLessThan(1);
    }
    recording.close();
  },
);

it('puts the arrays and the dead pixels into image order', async ({ skip }) => {
  const { model, bytes } = memoryOf('32x32d', { deadPixelCount: 1 });
  const view = Buffer.from(bytes.buffer);
  // The first pixel of the bottom half is read out from the last row. Bit 0 of its mask points at the nearer edge.
  view.writeInt16LE(-1234, model.fields.thOffset.address + 2 * 512);
  view.writeUInt16LE(512 + 32 + 5, model.fields.deadPixAdr.address);
  view[model.fields.deadPixMask.address] = 0b0100_0101;
  writeFileSync('cal.bin', bytes);
  const { findings } = await exportCalibration({ input: 'cal.bin', output: ['cal.h', 'cal.json'] });
  const { grids, deadPixels, table } = JSON.parse(text('cal.json'));
  expect(grids.thOffset[31][0]).toBe(-1234);
  expect(deadPixels).toEqual([
    {
      x: 5,
      y: 30,
      neighbours: [
        { x: 5, y: 31 },
        { x: 6, y: 30 },
        { x: 4, y: 30 },
      ],
    },
  ]);
  expect(text('cal.h')).toContain(`{5, 30, ${0b0101_0100}}`);
  expect([table, codes(findings, 'warning')]).toEqual([null, ['no-table']]);
  needs(skip, 'cc');
  writeFileSync('main.c', '#include "cal.h"\nint main(void) { return HTPA_HAS_TABLE; }\n');
  succeeded(run([...STRICT_C99, 'main.c', '-o', 'main']));
});

it('refuses a damaged calibration, the module and an unknown format, and writes nothing', async () => {
  writeFileSync('bad.bin', memoryOf('60x40d', { pixCMin: -1 }).bytes);
  await expectRefusal(exportCalibration({ input: 'bad.bin', output: 'cal.h' }), 3, /not fit for temperatures/);
  await expectRefusal(exportCalibration({ ...sim('32x31-spi'), output: 'cal.h' }), 2, /computes for itself/);
  await expectRefusal(exportCalibration({ ...sim(), output: 'cal.bin' }), 2, /\.json or \.h/);
  expect(files()).toEqual(['bad.bin']);
});
