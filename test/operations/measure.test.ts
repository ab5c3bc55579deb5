import { writeFileSync } from 'node:fs';
import { expect, it } from 'vitest';
import { Trend } from '../../src/formats/render/trend-plot.js';
import { measure } from '../../src/operations/measure/measure.js';
import { expectFailure, HTPA, htpa, ok, sizeOf, start, text, until, words } from '../support/cli.js';
import { expectRefusal, picture, sim } from '../support/operations.js';
import { codes } from '../support/sim.js';

const HEAD = 'frame,time_s,region,unit,min,mean,max,max_x,max_y,ambient';
const lines = (path) => text(path).trim().split('\n');

/** Frames of 3 × 2 pixels, 0.4 s apart. Frame n is the first plus n. */
function writeFrames(
  count,
  first = [
    [1, 2, 3],
    [4, 9, 5],
  ],
) {
  const rows = Array.from({ length: count }, (_, n) =>
    first.map(
      (row, y) => `${n},${(0.4 * n).toFixed(1)},21.5,C,${y},${row.map((value) => (value === null ? '' : value + n))}`,
    ),
  );
  writeFileSync('in.csv', ['frame,time_s,ambient,unit,row,c0,c1,c2', ...rows.flat(), ''].join('\n'));
}

it('gives a row for each frame and region', () => {
  writeFrames(2);
  expect(ok('measure in.csv --region =a=1,0,2,2 --pixel 0,1').stdout.trim().split('\n')).toEqual([
    HEAD,
    "0,0,'=a,C,2,4.75,9,1,1,21.5",
    '0,0,x0y1,C,4,4,4,0,1,21.5',
    "1,0.4,'=a,C,3,5.75,10,1,1,21.5",
    '1,0.4,x0y1,C,5,5,5,0,1,21.5',
  ]);
  expect(ok('measure in.csv --select 1 --rotate 90 --unit K').stdout).toBe(
    `${HEAD}\n1,0.4,image,K,275.2,278.2,283.2,0,1,294.7\n`,
  );
});

it('leaves out pixels without a value, and says so', async () => {
  writeFrames(1, [
    [1, 2, 3],
    [4, null, 5],
  ]);
  const regions = [{ name: 'all', x: 0, y: 0, width: 3, height: 2 }];
  const { findings } = await measure({ input: 'in.csv', regions, pixels: [{ x: 1, y: 1 }], output: 'a.jsonl' });
  expect(lines('a.jsonl').map((line) => JSON.parse(line))).toMatchObject([
    { region: 'all', mean: 3, max: 5, max_x: 2, pixels_without_value: 1 },
    { region: 'x1y1', min: null, mean: null, max_x: null },
  ]);
  expect(codes(findings, 'warning').filter((code) => code === 'region-without-value')).toHaveLength(2);
});

it('takes the first frame of each interval, and counts those', async () => {
  writeFrames(12);
  await measure({ input: 'in.csv', interval: 1, frames: 4, output: 'a.csv' });
  expect(
    lines('a.csv')
      .slice(1)
      .map((line) => line.split(',')[1]),
  ).toEqual(['0', '1.2', '2', '3.2']);
  await measure({ ...sim(), interval: 0.5, frames: 3, output: 'b.csv' });
  expect(
    lines('b.csv')
      .slice(1)
      .map((line) => Math.floor(2 * line.split(',')[1])),
  ).toEqual([0, 1, 2]);
});

it('refuses a region outside the image, a name twice, and its own input', async () => {
  writeFrames(1);
  const attempt = (options) => measure({ input: 'in.csv', output: 'a.csv', ...options });
  await expectRefusal(attempt({ regions: [{ x: 2, y: 0, width: 2, height: 1 }] }), 2, /outside the 3x2 image/);
  await expectRefusal(
    attempt({ pixels: [0, 1].map((x) => ({ name: 'a', x, y: 0 })) }),
    2,
    /Two regions are called "a"/,
  );
  await expectRefusal(attempt({ output: 'in.csv', overwrite: true }), 5, /an input too/);
  expectFailure(htpa('measure in.csv -o a.npy'), 2, /\.csv, \.jsonl or \.png/);
});

it('plots a rising mean as a rising line', async () => {
  writeFrames(100);
  await measure({ input: 'in.csv', pixels: [{ x: 0, y: 0 }], output: 'a.png' });
  const at = picture('a.png');
  const lineAt = (x) => Array.from({ length: 420 }, (_, y) => 100 + y).find((y) => at(x, y)[2] - at(x, y)[0] > 60);
  expect(lineAt(200) - lineAt(500)).toBeCloseTo((300 / 820) * (420 / 1.1), -1);
});

it('keeps a plot of any length small, with its extremes and its mean', () => {
  const trend = new Trend();
  for (let i = 0; i < 100_000; i++) trend.add(i, { min: -i, mean: 2, max: i === 777 ? 1e6 : 3 });
  const { stretches } = trend;
  expect(stretches.length).toBeLessThanOrEqual(2048);
  expect([stretches.at(-1).min, Math.max(...stretches.map(({ max }) => max))]).toEqual([-99_999, 1e6]);
  expect(stretches.reduce((sum, { mean }) => sum + mean, 0)).toBe(200_000);
});

it('a log that is killed has its whole rows, and its notes', async () => {
  const { child, done } = start([...HTPA, ...words('measure --sim --model 60x40d --interval 100ms -o a.csv')]);
  await until(() => sizeOf('a.csv') > 200);
  child.kill('SIGKILL');
  await done;
  expect(text('a.csv')).toMatch(new RegExp(`^${HEAD}\\n(\\d+,[\\d.]+,image,C(,[\\d.]+){6}\\n)+$`));
  expect(text('a.csv.notes')).toMatch(/^SIMULATED/);
});
