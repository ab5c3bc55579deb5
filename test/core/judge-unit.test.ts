import { describe, expect, it } from 'vitest';
import { valueInfo } from '../../src/formats/frames/read-options.js';
import { judgeUnit } from '../../src/operations/test/judge-unit.js';
import { validateLimits } from '../../src/operations/test/limits.js';
import { errorOf } from '../support/sim.js';

/** Three pixels in a row, with means 100, 101, 105 and sample standard deviations 0.1, 0.2, 0.6. */
const FRAMES = [
  [99.9, 100.8, 104.4],
  [100, 101, 105],
  [100.1, 101.2, 105.6],
];

async function judge(limits, frames = FRAMES) {
  const info = valueInfo('frames', { width: 3, height: 1 }, 'C');
  const source = {
    info,
    frames: () => frames.map((values, i) => ({ values, time: i / 4, ambient: 2982 + i, droppedBefore: i })),
  };
  const result = await judgeUnit(source, { info, stage: 'temperature', unit: 'C' }, limits);
  const failed = result.measurements.filter(({ status }) => status === 'fail').map(({ name }) => name);
  return { ...result, failed, values: Object.fromEntries(result.measurements.map(({ name, value }) => [name, value])) };
}

it('measures as defined', async () => {
  const { ok, values } = await judge({ regions: [{}] });
  expect(ok).toBe(true);
  expect(values).toMatchObject({
    mean: 102,
    NETD: 200,
    spread: 5,
    frames: 3,
    'frame rate': 4,
    'dropped frames': 3,
    'lowest ambient': 25,
    'highest ambient': 25.2,
  });
});

it.each([
  [{ regions: [{ expectC: 100, toleranceK: 1.9 }] }, 'mean'],
  [{ regions: [{ maxNetdMk: 199 }] }, 'NETD'],
  [{ regions: [{ maxSpreadK: 4.9 }] }, 'spread'],
  [{ frames: 4 }, 'frames'],
  [{ minFrameRate: 4.1 }, 'frame rate'],
  [{ maxDroppedFrames: 2 }, 'dropped frames'],
  [{ minAmbientC: 25.1 }, 'lowest ambient'],
  [{ maxAmbientC: 25.1 }, 'highest ambient'],
])('fails %j', async (limits, name) => {
  expect(await judge(limits)).toMatchObject({ ok: false, failed: [name] });
});

it('takes ±3 K or ±3 % where no tolerance is given', async () => {
  const at = async (expectC, value) => (await judge({ regions: [{ expectC }] }, [[value, value, value]])).ok;
  expect([await at(20, 22.9), await at(20, 23.1), await at(200, 205.9), await at(200, 193.9)]).toEqual([
    true,
    false,
    true,
    false,
  ]);
});

describe('a missing measurement fails', () => {
  it('where a pixel has no value', async () => {
    const limits = { regions: [{ expectC: 100, maxNetdMk: 999, maxSpreadK: 99 }] };
    expect(
      (
        await judge(limits, [
          [100, 100, 100],
          [100, NaN, 100],
        ])
      ).failed,
    ).toEqual(['mean', 'NETD', 'spread']);
  });

  it('where one frame has no noise or rate, and where there is no memory to count dead pixels in', async () => {
    const limits = { maxDeadPixels: 5, minFrameRate: 1, regions: [{ maxNetdMk: 999 }] };
    expect((await judge(limits, [[1, 2, 3]])).failed).toEqual(['dead pixels', 'frame rate', 'NETD']);
  });
});

it('refuses bad limits, naming each fault', async () => {
  const { message } = errorOf(() => validateLimits('l.json', { frame: 3, regions: [{ width: 0 }, { toleranceK: 1 }] }));
  for (const part of ['unknown key "frame"', 'regions[0].width', 'regions[1] has toleranceK but no expectC'])
    expect(message).toContain(part);
  await expect(judge({ regions: [{ x: 2, width: 2 }] })).rejects.toThrow(/outside the 3x1 image/);
});
