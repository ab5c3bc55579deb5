// The exported header on the processors of the Arduino Uno and Mega.
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, it } from 'vitest';
import { exportCalibration } from '../../src/operations/memory/export.js';
import { ok, run, succeeded, text, words } from '../support/cli.js';
import { memoryOf } from '../support/sim.js';
import { needs } from '../support/tools.js';

const READ_BACK = join(import.meta.dirname, 'read-back.c');
const STRICT = '-pedantic-errors -Wall -Wextra -Werror -I.';
const C = '-x c -std=c99 -O0';
const SKETCH = '-x c++ -std=gnu++11 -Os -flto -ffunction-sections -fdata-sections -Wl,--gc-sections';

const avrGcc = (mcu, flags, source) => run(words(`avr-gcc -mmcu=${mcu}`, STRICT, flags, [source], '-o a.elf'));
const sumsIn = (output) => output.match(/(?<=sum=)[0-9a-f]{8}/g);

function checksum(values) {
  const sum = values.flat().reduce((total, value) => (Math.imul(total, 31) + 4 * value) >>> 0, 0);
  return sum.toString(16).padStart(8, '0');
}

/** Gives the checksums that read-back.c must print. With a fraction, the made-up table has uneven rows too. */
async function exportWithTable({ model, rows, columns, fraction = 0 }) {
  const digits = Array.from({ length: rows }, (_, y) => 64 * y - 256 + (fraction && y % 2));
  const ambients = Array.from({ length: columns }, (_, x) => 2782 + 50 * x);
  const cells = digits.map((_, y) => ambients.map((ambient) => ambient + 16 * (y - 4) + (y > 4 ? fraction : 0)));
  const lines = [
    'Tablenumber,254',
    'PCSCALEVAL,100000000',
    ['Ud', ...ambients],
    ...cells.map((row, y) => [digits[y], ...row]),
  ];
  writeFileSync('table.csv', `${lines.join('\n')}\n`);
  writeFileSync('cal.bin', memoryOf(model, { tableNumber: 254, deadPixelCount: 0 }).bytes);
  const options = { input: 'cal.bin', table: 'table.csv', output: ['cal.h', 'cal.json'] };
  const { headerDataBytes } = await exportCalibration(options);
  const { offsetRows, grids } = JSON.parse(text('cal.json'));
  const calibration = [offsetRows, grids.vddCompGrad, grids.vddCompOff, grids.thGrad, grids.thOffset, grids.pij];
  return { headerDataBytes, sums: [...calibration, [0, 0], digits, ambients, cells].map(checksum) };
}

const UNO = { mcu: 'atmega328p', model: '32x32d', rows: 1595, columns: 7, fraction: 0 };
/** The table is larger than one object may be, and the data reaches beyond 64 KB. */
const MEGA = { mcu: 'atmega2560', model: '120x84d-r2', rows: 1600, columns: 12, fraction: 0 };
const BUILDS = [UNO, MEGA, { ...MEGA, fraction: 0.25 }].flatMap((board) => [
  { ...board, language: 'C', flags: board === UNO ? `${C} -Os` : C },
  { ...board, language: 'C++', flags: SKETCH },
]);

it.for(BUILDS)(
  '$language on $mcu, fraction $fraction: the stated bytes are in flash, and read back',
  async (build, { skip }) => {
    needs(skip, 'avr-gcc');
    const { headerDataBytes, sums } = await exportWithTable(build);
    succeeded(avrGcc(build.mcu, build.flags, READ_BACK));
    const symbols = succeeded(run(words('avr-nm --print-size --radix=d a.elf'))).stdout;
    const sizes = [...symbols.matchAll(/^\d+ (\d+) t \S*htpa_\w+_part\d/gim)].map(([, size]) => Number(size));
    expect(sizes.reduce((total, size) => total + size, 0)).toBe(headerDataBytes);
    needs(skip, 'simavr');
    const { stdout, stderr } = run(words(`simavr -m ${build.mcu} -f 16000000 a.elf`), { timeout: 60_000 });
    expect(sumsIn(stdout + stderr)).toEqual(sums);
  },
);

it('on AVR, a program that indexes an array has it in RAM, or else does not compile', async ({ skip }) => {
  needs(skip, 'avr-gcc');
  await exportWithTable({ model: '16x16d', rows: 12, columns: 4 });
  writeFileSync('main.c', '#include "cal.h"\nvolatile int x;\nint main(void) { return htpa_table[1][x]; }\n');
  for (const flags of [C, SKETCH]) {
    succeeded(avrGcc(MEGA.mcu, flags, 'main.c'));
    expect(run(words('avr-nm a.elf')).stdout).toMatch(/ d \S*htpa_table/i);
    expect(avrGcc(MEGA.mcu, `${flags} -DHTPA_PROGMEM`, 'main.c').stderr).toMatch(
      /htpa_table.* (undeclared|not declared)/,
    );
  }
});

it('the same readers work on a PC', async ({ skip }) => {
  needs(skip, 'cc');
  const { sums } = await exportWithTable(UNO);
  succeeded(run(words('cc', STRICT, C, [READ_BACK], '-o read-back')));
  expect(sumsIn(run(['./read-back']).stdout)).toEqual(sums);
});

it('prints the size of the data, where a header is written', () => {
  // There are 8 offset rows of one byte, five grids of 64 words, and three words for the dead pixels.
  const command = 'flash export --sim --sim-fast --model 8x8d -o';
  expect(ok(command, 'cal.h').stdout).toContain(`${8 + 5 * 64 * 2 + 3 * 2} bytes of data`);
  expect(ok(command, 'cal.json').stdout).not.toContain('bytes of data');
});
