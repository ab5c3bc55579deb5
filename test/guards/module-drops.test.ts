// Which frames of the 32x31 module are dropped, and how they are counted: docs/temperatures.md.
import { describe, expect, it } from 'vitest';
import { FrameSync } from '../../src/hw/drivers/module/frame-sync.js';

const [FRAME_MS, FRAME_BYTES, GROUP] = [100, 2112, 64];
const SYNC = [0x789a, 0xbcde];
const HEADER = { ptatGradient: 0.05, ptatOffset: 2500 };

/** The words after a sync mark, by the module's specification: the ambient, and eight PTAT values that give it. */
function trailer(ambient, ptat = () => 20 * (ambient - 2500)) {
  const words = new Uint16Array(32);
  words.set([...SYNC, ambient]);
  for (let i = 0; i < 8; i++) words[16 + 2 * i] = ptat(i);
  return words;
}

/** Frame n has every pixel at 3000 + n and an ambient of 2980 + n, until `edit(words, n)`. Times are made up. */
function stream(count, edit = () => undefined) {
  const bytes = Array.from({ length: count }, (_, n) => {
    const words = new Uint16Array(1056).fill(3000 + n, 0, 992).fill(8000, 992, 1024);
    words.set(trailer(2980 + n), 1024);
    edit(words, n);
    return Buffer.from(words.buffer).swap16();
  });
  const all = Buffer.concat(bytes);
  return Array.from({ length: all.length / GROUP }, (_, i) => ({
    bytes: all.subarray(i * GROUP, (i + 1) * GROUP),
    time: 500 + (i * GROUP * FRAME_MS) / FRAME_BYTES,
  }));
}

const PER_FRAME = FRAME_BYTES / GROUP;

/** The frames that come out, the one that is held back last, and the count of drops before each that has one. */
function cut(groups, stage = 'temperature', header = HEADER) {
  const sync = new FrameSync(header, stage, FRAME_MS);
  const frames = groups.flatMap(({ bytes, time }) => sync.pushGroup(bytes, time) ?? []);
  if (sync.pending) frames.push(sync.pending);
  const numberOf = ({ pixels }) => pixels.at(-1) - 3000;
  const counted = frames.filter(({ droppedBefore }) => droppedBefore !== 0);
  return {
    frames,
    kept: frames.map(numberOf),
    counted: Object.fromEntries(counted.map((frame) => [numberOf(frame), frame.droppedBefore])),
  };
}

const blankIn =
  (numbers, { length = 32, word = 0, at = 100 } = {}) =>
  (words, n) =>
    numbers.includes(n) && words.fill(word, at, at + length);

it('a frame has its own ambient and PTAT, and its pixels and offsets in image order', () => {
  // The module sends the two halves of a row interleaved.
  const inTurn = (start) => Array.from({ length: 32 }, (_, i) => start + (i >> 1) + 16 * (i % 2));
  const edit = (words, n) => {
    words.set(inTurn(100), 32);
    words.set(inTurn(200), 992);
    words.set(
      trailer(2980 + n, (i) => 9600 + 20 * n + i),
      1024,
    );
  };
  const [{ pixels, offsets, ambient, ptat }] = cut(stream(3, edit)).frames;
  const rising = (start, length) => Uint16Array.from({ length }, (_, i) => start + i);
  expect([pixels.slice(32, 64), offsets, ambient, ptat]).toEqual([
    rising(100, 32),
    rising(200, 32),
    2981,
    rising(9620, 8),
  ]);
});

it('a raw frame has no ambient, and neither has one whose ambient word is 0', () => {
  expect(cut(stream(3), 'raw').frames[0].ambient).toBeNull();
  expect(cut(stream(3, (words) => (words[1026] = 0))).frames[0].ambient).toBeNull();
});

describe('32 pixels in a row that read 0 or 65535', () => {
  it.each([
    { word: 0, at: 0 },
    { word: 0xffff, at: 500 },
  ])('in one frame alone drop it: %j', (stretch) => {
    expect(cut(stream(6, blankIn([3], stretch)))).toMatchObject({ kept: [1, 2, 4, 5], counted: { 4: 1 } });
  });

  it.each([
    ['they stay for two frames, as a hot object does', blankIn([2, 3]), 'temperature'],
    ['they are only 31', blankIn([3], { length: 31 }), 'temperature'],
    ['they are not in a row', (words, n) => blankIn([3], { length: 40 })(words, n) && (words[120] = 1), 'temperature'],
    ['they are electrical offsets', blankIn([3], { at: 992 }), 'temperature'],
    ['0 is an ordinary value, as in compensated digits', blankIn([3]), 'compensated'],
  ])('drop nothing where %s', (_, edit, stage) => {
    const { kept, counted } = cut(stream(6, edit), stage);
    expect([kept, counted]).toEqual([[1, 2, 3, 4, 5], {}]);
  });

  it('drop the very first frame too', () => {
    expect(cut(stream(4, blankIn([1])))).toMatchObject({ kept: [2, 3], counted: { 2: 1 } });
  });

  it('drop the last frame of a stream that has died, since none follows to vouch for it', () => {
    expect(cut(stream(4, blankIn([3]))).kept).toEqual([1, 2]);
  });

  it('are counted together with the frames that were lost before', () => {
    const groups = stream(7, blankIn([3])).toSpliced(2 * PER_FRAME + 5, 1);
    expect(cut(groups)).toMatchObject({ kept: [1, 4, 5, 6], counted: { 4: 2 } });
  });
});

describe('while this computer is held up', () => {
  const heldUp = (frames, at = 3) => cut(stream(frames + at + 4).toSpliced(at * PER_FRAME + 10, frames * PER_FRAME));

  it('for exactly one frame, the halves round the hole are not joined, and count as two', () => {
    expect(heldUp(1)).toMatchObject({ kept: [1, 2, 5, 6, 7], counted: { 5: 2 } });
  });

  it('every frame that the module sent is counted, from the time', () => {
    expect(heldUp(9)).toMatchObject({ kept: [1, 2, 13, 14, 15], counted: { 13: 10 } });
  });

  it('for over a second, the frame that was held back is stale, and is counted too', () => {
    expect(heldUp(11)).toMatchObject({ kept: [1, 15, 16, 17], counted: { 15: 13 } });
  });

  it.each([
    ['PTAT words that flicker', 'temperature', trailer(2980, (i) => 9600 + 20 * (i % 2))],
    ['a module at 65 °C whose raw frames have no ambient', 'raw', trailer(0, () => 20 * (3382 - 2500))],
  ])('for over a second at the start, the first mark is believed in spite of %s', (_, stage, words) => {
    const groups = stream(17, (frame) => frame.set(words, 1024)).toSpliced(PER_FRAME + 10, 12 * PER_FRAME);
    expect(cut(groups, stage)).toMatchObject({ kept: [14, 15, 16], counted: { 14: 13 } });
  });

  it.each(['temperature', 'raw'])('before the first whole frame of %s, the count runs from the first mark', (stage) => {
    const groups = stream(8).toSpliced(PER_FRAME + 10, 3 * PER_FRAME);
    expect(cut(groups, stage)).toMatchObject({ kept: [5, 6, 7], counted: { 5: 4 } });
  });
});

it('frames that lost bytes are counted from the bytes between the marks, where there are no times', () => {
  const groups = stream(8).map(({ bytes }, i) => ({
    bytes: [2.5, 3.5].some((n) => i === Math.floor(n * PER_FRAME)) ? [] : bytes,
    time: 0,
  }));
  expect(cut(groups)).toMatchObject({ kept: [1, 4, 5, 6, 7], counted: { 4: 2 } });
});

describe('pixels that spell the sync words in every frame', () => {
  const fake = (words) => (frame) => frame.set(words, 200);
  const uneven = (i) => 9600 + (i % 2 ? 800 : -800);

  it.each([
    ['an ambient that their PTAT does not give', 'temperature', HEADER, trailer(3500, () => 9600)],
    ['PTAT values that disagree', 'temperature', HEADER, trailer(2980, uneven)],
    ['a PTAT far from any room, in raw frames', 'raw', HEADER, trailer(2980, () => 30_000)],
    [
      'PTAT values that disagree, and no PTAT line',
      'raw',
      { ptatGradient: NaN, ptatOffset: NaN },
      trailer(2980, (i) => 2000 + 800 * (i % 2)),
    ],
  ])('are no mark, and cause no count, with %s', (_, stage, header, words) => {
    const { kept, counted, frames } = cut(stream(5, fake(words)), stage, header);
    expect([kept, counted, new Set(frames[0].offsets)]).toEqual([[1, 2, 3, 4], {}, new Set([8000])]);
  });
});
