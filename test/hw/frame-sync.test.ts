import fc from 'fast-check';
import { expect, it } from 'vitest';
import { FrameSync } from '../../src/hw/drivers/module/frame-sync.js';

/** Frame n has every pixel at 3000 + n and an ambient of 2980 + n, with PTAT to match. */
function frameBytes(n, fakeAt) {
  const words = new Uint16Array(1056).fill(3000 + n, 0, 992).fill(8000, 992, 1024);
  words.set([0x789a, 0xbcde, 2980 + n], 1024);
  for (let i = 1040; i < 1056; i += 2) words[i] = 20 * (480 + n);
  if (fakeAt !== undefined) words.set([0x789a, 0xbcde], fakeAt);
  return [...Buffer.from(words.buffer).swap16()];
}

function cut(bytes) {
  const sync = new FrameSync({ ptatGradient: 0.05, ptatOffset: 2500 }, 'temperature', 105.6);
  const frames = bytes.flatMap((byte) => sync.pushGroup([byte], 0) ?? []);
  for (const { pixels, offsets } of frames) {
    expect(new Set([...pixels].filter((word) => word < 0x7000)).size).toBe(1);
    expect([...new Set(offsets)]).toEqual([8000]);
  }
  return frames.map(({ pixels, ambient, droppedBefore }) => ({
    n: Math.min(...pixels) - 3000,
    ambient: ambient - 2980,
    droppedBefore,
  }));
}

const stream = (frames, fakeAt) => Array.from({ length: frames }, (_, n) => frameBytes(n, fakeAt)).flat();
const fakes = fc.option(fc.nat(990), { nil: undefined });

it('locks on from any byte, even where the sync words recur as pixels', () => {
  const property = fc.property(fc.nat(2047), fakes, (start, fakeAt) => {
    expect(cut(stream(5, fakeAt).slice(start))).toEqual([1, 2, 3].map((n) => ({ n, ambient: n, droppedBefore: 0 })));
  });
  fc.assert(property);
});

it('drops and counts exactly the frame that lost bytes', () => {
  const property = fc.property(
    fc.constantFrom(1, 3),
    fc.nat(2000),
    fc.integer({ min: 1, max: 40 }),
    fakes,
    (bad, at, lost, fakeAt) => {
      const frames = cut(stream(7, fakeAt).toSpliced(bad * 2112 + at, lost));
      expect(frames.map(({ n }) => n)).toEqual([1, 2, 3, 4, 5].filter((n) => n !== bad));
      expect(frames.filter(({ droppedBefore }) => droppedBefore > 0)).toMatchObject([{ n: bad + 1, droppedBefore: 1 }]);
    },
  );
  fc.assert(property);
});

it('takes no ambient from bytes that no mark hasSameData for', () => {
  expect(cut(stream(6).toSpliced(2 * 2112 + 2052, 4)).slice(0, 3)).toEqual([
    { n: 1, ambient: 1, droppedBefore: 0 },
    { n: 2, ambient: 1, droppedBefore: 0 },
    { n: 4, ambient: 4, droppedBefore: 1 },
  ]);
});
