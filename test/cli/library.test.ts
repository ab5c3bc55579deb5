import { cpSync, mkdirSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, it } from 'vitest';
import * as library from '../../src/index.js';
import { csvFrames, files, ok, ROOT, run, SIM, start, succeeded, text, until } from '../support/cli.js';
import { linkHtpa } from '../support/installed.js';
import { csvTable } from '../support/tables.js';

const sim = { sim: { fast: true }, model: '60x40d' };

async function collect(frames) {
  const all = [];
  for await (const frame of frames) all.push(frame);
  return all;
}

it('exports what it has promised', () => {
  expect(Object.keys(library).sort()).toEqual([
    'HtpaError',
    'calibrate',
    'capture',
    'compare',
    'convert',
    'discover',
    'doctor',
    'dumpMemory',
    'exportCalibration',
    'measure',
    'openFile',
    'openSensor',
    'readLimits',
    'reportYield',
    'runStation',
    'testUnit',
    'verifyMask',
    'verifyMemory',
    'verifyTable',
  ]);
});

it("gives a sensor's frames to keep, as often as asked", async () => {
  const sensor = await library.openSensor({ ...sim, unit: 'K' });
  const frames = [...(await collect(sensor.frames(2))), ...(await collect(sensor.frames(1)))];
  sensor.close();
  expect(frames).toMatchObject(
    [0, 1, 0].map((index) => ({ index, unit: 'K', pixels: { 645: expect.closeTo(323.2, 0) } })),
  );
  expect(frames[0].pixels).not.toEqual(frames[1].pixels);
  await expect(collect(sensor)).rejects.toBeInstanceOf(library.HtpaError);
});

it('opens files and runs the checks', async () => {
  ok(`capture ${SIM} --frames 2 -o a.mcap -o a.csv`);
  writeFileSync('t.csv', csvTable());
  const frames = await collect(library.openFile('a.mcap'));
  expect(frames[1].pixels[61]).toBeCloseTo(csvFrames('a.csv')[1][1][1], 2);
  const memory = await library.dumpMemory(sim);
  const verdicts = [
    library.verifyMemory(memory),
    library.verifyMask('a.mcap'),
    library.verifyTable('t.csv'),
    await library.compare('a.mcap', 'a.csv', { tolerance: 0.01 }),
  ];
  expect(verdicts.map((verdict) => verdict.ok)).toEqual([true, true, true, true]);
  expect([
    library.verifyTable('t.csv', memory).ok,
    (await library.openFile('a.mcap').test({ maxDeadPixels: 0 })).ok,
  ]).toEqual([false, false]);
});

it('puts the sensor to sleep when a script is interrupted', async () => {
  linkHtpa();
  writeFileSync(
    's.js',
    `import { openSensor } from 'htpa'; for await (const _ of await openSensor({ sim: true, trace: 'bus.jsonl' })) console.error('frame');`,
  );
  const { child, output, done } = start([process.execPath, 's.js']);
  await until(() => output.stderr.includes('frame'));
  child.kill('SIGINT');
  await done;
  expect([child.signalCode, JSON.parse(text('bus.jsonl').trim().split('\n').at(-1)).tx]).toEqual(['SIGINT', '0100']);
});

describe('the examples', () => {
  it('bench.js passes on the simulator, and type-checks against the published types', () => {
    linkHtpa();
    cpSync(join(ROOT, 'examples'), '.', { recursive: true });
    expect(succeeded(run([process.execPath, 'bench.js'])).stdout).toMatch(/SIMULATED[^]*NETD[^]*PASS/);
    const tsc = [
      process.execPath,
      join(ROOT, 'node_modules/typescript/bin/tsc'),
      '--noEmit',
      '--strict',
      '--allowJs',
      '--checkJs',
      '--module',
      'nodenext',
      '--types',
      'node',
      '--typeRoots',
      join(ROOT, 'node_modules/@types'),
    ];
    succeeded(run([...tsc, 'bench.js']));
  });

  it('regression.sh passes equal frames and fails others', () => {
    const env = linkHtpa();
    const regression = () => run(['sh', join(ROOT, 'examples/regression.sh'), 'captures', 'reports'], { env }).status;
    mkdirSync('captures');
    ok(`capture ${SIM} --frames 2 -o captures/a.mcap -o captures/a.csv`);
    expect([regression(), files('reports')]).toEqual([0, ['a.png', 'a.xml']]);
    ok('convert captures/a.mcap --emissivity 0.9 -o captures/a.csv --overwrite');
    expect(regression()).toBe(1);
  });
});
