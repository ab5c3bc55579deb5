import { mkdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { heading, MEASURED_HTPA, readJson, remove, report, root, run, scratch } from './harness.js';

const RECORDS = 10_000;

export function benchYield() {
  const record = JSON.parse(readFileSync(join(root, 'test/fixtures/v1/record/record.json'), 'utf8'));
  for (let i = 0; i < RECORDS; i++) {
    const folder = join(scratch, 'records', String(i));
    const startedAt = new Date(Date.parse(record.startedAt) + 60_000 * i).toISOString();
    const measurements = record.measurements.map((each) =>
      each.unit ? { ...each, value: each.value + 0.1 * Math.sin(i) } : each,
    );
    mkdirSync(folder, { recursive: true });
    writeFileSync(
      join(folder, 'record.json'),
      JSON.stringify({ ...record, serial: `A-${i}`, startedAt, measurements }, null, 2),
    );
  }
  const { seconds, stdout } = run([
    ...MEASURED_HTPA,
    'yield',
    'records',
    '-o',
    'runs.csv',
    '-o',
    'yield.html',
    '--json',
  ]);
  if (JSON.parse(stdout).units !== RECORDS) throw new Error('Records were lost.');
  const megabytes = readJson('usage.json').peakMb;
  heading('Yield', ['Job', 'Records', 'Seconds (< 10)', 'Memory, MB (< 200)']);
  report(
    ['`yield` to .csv and .html', '10,000', seconds.toFixed(1), megabytes.toFixed(0)],
    seconds < 10 && megabytes < 200,
  );
  remove('records', 'runs.csv', 'yield.html');
}
