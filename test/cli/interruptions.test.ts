import { setTimeout } from 'node:timers/promises';
import { describe, expect, it } from 'vitest';
import {
  csvFrames,
  expectFailure,
  files,
  HTPA,
  htpa,
  ok,
  run,
  SIM,
  sizeOf,
  start,
  text,
  until,
  words,
} from '../support/cli.js';

const framesIn = (path) => ok(`convert ${path} -o /dev/null --format csv --json`).json;
const lastTransaction = () => JSON.parse(text('bus.jsonl').trim().split('\n').at(-1));
const ASLEEP = { to: 'sensor', tx: '0100' };

async function capturing(rest) {
  const process = start([...HTPA, ...words('capture --sim --model 60x40d -o a.mcap', rest)]);
  process.child.stdout.resume();
  await until(() => sizeOf('a.mcap') > 120_000);
  return process;
}

it.each(['SIGINT', 'SIGTERM'])('%s finishes the outputs, rests the sensor and says what was kept', async (signal) => {
  const { child, done } = await capturing('-o a.json --trace bus.jsonl');
  child.kill(signal);
  const result = await done;
  const { frames, findings } = framesIn('a.mcap');
  expectFailure(result, 130, new RegExp(`Kept ${frames} frames in a.mcap, a.json`));
  expect([findings, JSON.parse(text('a.json')).frames.length]).toEqual([[], frames]);
  expect(lastTransaction()).toMatchObject(ASLEEP);
  expect(files()).toEqual(['a.json', 'a.mcap', 'bus.jsonl']);
});

it('SIGKILL leaves a capture whose frames convert, with a warning', async () => {
  const { child, done } = await capturing('');
  child.kill('SIGKILL');
  await done;
  const { frames, findings } = framesIn('a.mcap');
  expect(frames).toBeGreaterThan(2);
  expect(findings).toMatchObject([{ code: 'cut-capture' }]);
});

it('a closed pipe stops the capture, and the other outputs are kept', async () => {
  const { child, done } = await capturing('-o - --format csv --trace bus.jsonl');
  child.stdout.destroy();
  expectFailure(await done, 3, /reader closed the pipe[^]*Kept \d+ frames in a.mcap/);
  expect(framesIn('a.mcap').findings).toEqual([]);
  expect(lastTransaction()).toMatchObject(ASLEEP);
});

it('a signal gives up on a stalled pipe, and the other outputs get the frames that were waiting', async () => {
  const { child, output } = start([...HTPA, ...words(`capture ${SIM} -o - --format csv -o a.mcap --trace bus.jsonl`)]);
  await until(() => sizeOf('bus.jsonl') > 8_000_000);
  child.kill('SIGTERM');
  await until(() => child.exitCode !== null && output.stderr.includes('Kept'));
  expectFailure({ status: child.exitCode, ...output }, 130, /Gave up on standard output/);
  expect(framesIn('a.mcap')).toMatchObject({ frames: expect.toSatisfy((frames) => frames > 60), findings: [] });
});

it('a slow pipe makes the sensor wait, and loses no frame', async () => {
  const { child, done } = start([
    ...HTPA,
    ...words(`capture ${SIM} --frames 400 -o - --format jsonl --trace bus.jsonl`),
  ]);
  // The trace stops growing once the queue is full.
  await until(() => sizeOf('bus.jsonl') > 4_000_000);
  for (let size = 0; size !== sizeOf('bus.jsonl'); await setTimeout(500)) size = sizeOf('bus.jsonl');
  let lines = '';
  child.stdout.on('data', (data) => (lines += data));
  expectFailure(await done, 0, /could not keep up/);
  expect(
    lines
      .trim()
      .split('\n')
      .map((line) => JSON.parse(line).index),
  ).toEqual([...new Array(400).keys()]);
});

describe('a full disk', () => {
  const limited = (command) => run(['bash', '-c', 'ulimit -f 300; exec "$@"', '-', ...HTPA, ...words(command)]);

  it('ends a capture with whole frames in each output', () => {
    expectFailure(
      limited(`capture ${SIM} --frames 500 -o a.mcap -o a.csv`),
      3,
      /Cannot write a.csv[^]*Kept \d+ frames in a.mcap. Kept 20 frames in a.csv/,
    );
    expect(csvFrames('a.csv').map((rows) => rows.flat().length)).toEqual(new Array(20).fill(2400));
    expect(framesIn('a.mcap').frames).toBeGreaterThan(20);
  });

  it('keeps a capture that has no room for its index', () => {
    const result = limited(`capture ${SIM} --frames 500 -o a.mcap`);
    expectFailure(result, 3, new RegExp(`Kept ${framesIn('a.mcap').frames} frames in a.mcap`));
  });

  it('leaves nothing of a conversion, and the old file as it was', () => {
    ok(`capture ${SIM} --frames 40 -o a.mcap`);
    ok('convert a.mcap --select 0 -o a.json');
    const before = text('a.json');
    expectFailure(limited('convert a.mcap -o a.json -o a.npy --overwrite'), 3, /Cannot write a.json/);
    expect([files(), text('a.json')]).toEqual([['a.json', 'a.mcap'], before]);
  });
});

it.each(['unplug:60', 'stall:60', 'bad-vdd:60'])('%s stops with 4 and keeps every good frame', (fault) => {
  expectFailure(htpa(`capture ${SIM} --frames 100 -o a.csv --sim-fault ${fault}`), 4, /Kept [89] frames in a.csv/);
  expect(Math.max(...csvFrames('a.csv').flat(2))).toBeLessThan(51);
});

it('a signal does not cut a memory write short', async () => {
  const { child, output, done } = start([
    ...HTPA,
    ...words('config set mbit=9 --store --yes --sim --model 160x120d-r1'),
  ]);
  await until(() => output.stderr.includes('Writing'));
  for (const signal of ['SIGINT', 'SIGTERM', 'SIGQUIT', 'SIGTSTP']) child.kill(signal);
  expectFailure(await done, 0, /A signal came during the write, which was finished first/);
});

it('a trace that outgrows the disk does not cut a memory write short', () => {
  const store = words('config set mbit=9 --store --yes --sim --sim-fast --model 80x64d --trace bus.jsonl --json');
  const result = run(['bash', '-c', 'ulimit -f 400; exec "$@"', '-', ...HTPA, ...store]);
  expect(result).toMatchObject({ status: 0, json: { bytesChanged: 1, findings: [{ code: 'trace-incomplete' }] } });
});
