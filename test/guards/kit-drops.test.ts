// Which of a kit's frames are dropped, and how they are counted: docs/kits.md. All times are made up, in milliseconds.
import { describe, expect, it } from 'vitest';
import { FrameClock } from '../../src/hw/drivers/kit/frame-clock.js';
import { PacketJoiner } from '../../src/hw/drivers/kit/packet-joiner.js';
import { packetsOf } from '../support/kit.js';

const PAYLOAD = 4;
const BEACON = 102.4;
/** Not near a multiple of the beacon's interval. */
const PERIOD = 40;
const sizeOf = (packets) => PAYLOAD * packets - 1;

/** Packet `i` of frame `n`, whose bytes are all `n`. */
function sent(packets, count, { period = PERIOD, start = 0, gap = 0.1 } = {}) {
  return Array.from({ length: count }, (_, n) =>
    packetsOf(Buffer.alloc(sizeOf(packets), n), PAYLOAD).map((data, i) => ({
      ...{ n, i, data },
      time: start + period * n + gap * i,
    })),
  ).flat();
}

function drain(joiner, now) {
  const frames = [];
  for (let frame; (frame = joiner.take(now));) frames.push({ ...frame, takenAt: now });
  return frames;
}

/** A reader that `isBusy` takes no frame until the end. */
function received(packets, stream, isBusy = false) {
  const joiner = new PacketJoiner(sizeOf(packets), PAYLOAD);
  const frames = stream.flatMap(({ data, time }) => {
    const ready = isBusy ? [] : drain(joiner, time);
    expect(joiner.add(data, time)).toBe(true);
    return ready;
  });
  return [...frames, ...drain(joiner, Infinity)];
}

/** Which frames are missing, and how many were counted before each frame. None may be a mixture. */
function losses(packets, stream, isBusy) {
  const frames = received(packets, stream, isBusy);
  expect(frames.filter(({ bytes }) => new Set(bytes).size > 1)).toEqual([]);
  const taken = frames.map(({ bytes }) => bytes[0]);
  const all = Array.from({ length: Math.max(...stream.map(({ n }) => n)) + 1 }, (_, n) => n);
  const counted = frames.filter(({ droppedBefore }) => droppedBefore !== 0);
  return {
    missing: all.filter((n) => !taken.includes(n)),
    counted: Object.fromEntries(counted.map(({ bytes, droppedBefore }) => [bytes[0], droppedBefore])),
  };
}

const NONE = { missing: [], counted: {} };
/** Packets are named "frame.packet". */
const nameOf = ({ n, i }) => `${n}.${i}`;
const without = (stream, ...names) => stream.filter((packet) => !names.includes(nameOf(packet)));
const inOrder = (stream) => stream.toSorted((a, b) => a.time - b.time);
const delayed = (stream, name, by) =>
  inOrder(stream.map((packet) => (nameOf(packet) === name ? { ...packet, time: packet.time + by } : packet)));
/** This computer reads nothing between the two times, and then all that has come. */
const stalled = (stream, from, to) =>
  stream.map((packet) =>
    packet.time > from && packet.time < to ? { ...packet, time: to + packet.time / 1e5 } : packet,
  );

describe.each([1, 2, 3])('frames of %i packets', (packets) => {
  it('are all kept on a sound link, with their bytes in order and the time of their first packet', () => {
    expect(losses(packets, sent(packets, 12))).toEqual(NONE);
    const bytes = Buffer.from(Array.from({ length: sizeOf(packets) }, (_, i) => 10 + i));
    const stream = packetsOf(bytes, PAYLOAD).map((data, i) => ({ data, time: 7 + i }));
    expect(received(packets, stream)).toMatchObject([{ bytes, time: 7, droppedBefore: 0 }]);
  });

  it('take no notice of a datagram of another size, or of a packet that comes twice', () => {
    const joiner = new PacketJoiner(sizeOf(packets), PAYLOAD);
    expect([joiner.add(Buffer.alloc(9, 1), 0), drain(joiner, Infinity)]).toEqual([false, []]);
    const twice = sent(packets, 12).flatMap((packet) => [packet, packet]);
    expect(received(packets, twice)).toHaveLength(12);
    expect(losses(packets, twice)).toEqual(NONE);
  });

  it('are no repeats for being equal, a period apart', () => {
    const first = sent(packets, 1);
    const still = sent(packets, 6).map((packet) => ({ ...packet, data: first[packet.i].data }));
    expect(received(packets, still)).toHaveLength(6);
  });

  it('are handed on when their burst is over, or when the next begins', () => {
    const joiner = new PacketJoiner(sizeOf(packets), PAYLOAD);
    const add = (stream) => stream.forEach(({ data, time }) => joiner.add(data, time));
    add(sent(packets, 1, { start: 50, gap: 0 }));
    expect([drain(joiner, 52.9).length, drain(joiner, 53).length]).toEqual([0, 1]);
    add(sent(packets, 3, { start: 90, period: 1, gap: 0 }).slice(packets));
    expect(drain(joiner, 92).map(({ bytes }) => bytes[0])).toEqual([1]);
  });

  it('that nobody takes give way to the newest, and are counted', () => {
    const joiner = new PacketJoiner(sizeOf(packets), PAYLOAD);
    for (const { data, time } of sent(packets, 10)) {
      joiner.add(data, time);
      joiner.keepNewest(2);
    }
    const counts = drain(joiner, Infinity).map(({ bytes, droppedBefore }) => [bytes[0], droppedBefore]);
    expect(counts).toEqual([
      [8, 8],
      [9, 0],
    ]);
  });

  it('that are lost in a silence of over a second are counted from the time', () => {
    const { missing, counted } = losses(
      packets,
      sent(packets, 60).filter(({ n }) => n < 10 || n >= 50),
    );
    expect([missing.length, Object.values(counted)]).toEqual([40, [40]]);
  });
});

describe('of three packets', () => {
  const stream = sent(3, 20);

  it.each([
    ['its start', ['8.0']],
    ['its middle', ['8.1']],
    ['its end', ['8.2']],
    ['all but its start', ['8.1', '8.2']],
    ['all but its middle', ['8.0', '8.2']],
    ['all but its end', ['8.0', '8.1']],
  ])('a frame that lost %s is dropped, and counted once', (_, lost) => {
    expect(losses(3, without(stream, ...lost))).toEqual({ missing: [8], counted: { 9: 1 } });
  });

  it('each of several frames in a row that lost their ends is counted', () => {
    expect(losses(3, without(stream, '8.2', '9.2', '10.2'))).toEqual({ missing: [8, 9, 10], counted: { 11: 3 } });
  });

  it('the first frame is counted if it lost its end, but not if we joined the stream in its middle', () => {
    expect(losses(3, without(stream, '0.2'))).toEqual({ missing: [0], counted: { 1: 1 } });
    expect(losses(3, without(stream, '0.0'))).toEqual({ missing: [0], counted: {} });
  });

  it.each(['8.0', '8.1'])('a frame whose packet %s was overtaken is dropped, and counted once', (name) => {
    expect(losses(3, delayed(stream, name, 0.15))).toEqual({ missing: [8], counted: { 9: 1 } });
  });

  it("a frame that is followed at once by a second end is dropped, since either may be a stranger's", () => {
    const { data, time } = stream.find((packet) => nameOf(packet) === '8.2');
    const extra = (by) => inOrder([...stream, { n: 8, data: Buffer.from(data).fill(99, 1), time: time + by }]);
    expect(losses(3, extra(1))).toEqual({ missing: [8], counted: { 9: 1 } });
    expect(losses(3, extra(10), true).missing).toEqual([]);
  });

  it('a stray packet from the middle of a frame does not spoil the whole one before it', () => {
    const stray = { ...stream.find((packet) => nameOf(packet) === '7.1'), time: 8 * PERIOD + 1 };
    expect(losses(3, inOrder([...stream, stray])).missing).toEqual([]);
  });

  it('frames that wait for a busy reader are not spoilt by a later loss', () => {
    expect(losses(3, without(stream, '8.1'), true)).toEqual({ missing: [8], counted: { 9: 1 } });
  });

  it.each([false, true])(
    'all that a long stall lost is counted, though frames from before it wait (busy: %s)',
    (isBusy) => {
      const kept = sent(3, 70).filter(({ n }) => n < 13 || n >= 50);
      const { missing, counted } = losses(3, stalled(kept, 8 * PERIOD, 49.2 * PERIOD), isBusy);
      expect(missing).toEqual([8, ...Array.from({ length: 37 }, (_, i) => 13 + i)]);
      expect(counted).toEqual({ 9: 1, 50: 37 });
    },
  );

  it('two halves with perfect indexes are dropped, and counted as two frames', () => {
    expect(losses(3, without(stream, '8.1', '8.2', '9.0'))).toEqual({ missing: [8, 9], counted: { 10: 2 } });
  });

  it('two such halves are dropped at the very start too, before the period is known', () => {
    expect(losses(3, without(stream, '0.1', '0.2', '1.0'))).toEqual({ missing: [0, 1], counted: { 2: 2 } });
  });

  it('two such halves are not cleared by the frames after a further loss', () => {
    const { missing, counted } = losses(3, without(stream, '8.1', '8.2', '9.0', '10.2'));
    expect([missing, counted]).toEqual([[8, 9, 10], { 11: 3 }]);
    expect(received(3, without(stream, '8.1', '8.2', '9.0', '10.2'))[8].takenAt).toBe(12 * PERIOD);
  });

  it('two such halves are not cleared by a stall of this computer', () => {
    expect(losses(3, stalled(without(stream, '8.1', '8.2', '9.0'), 361, 470)).missing).toEqual([8, 9]);
  });

  it('a frame with a pause of under half a period is handed on at once', () => {
    const frames = received(3, delayed(stream, '8.2', 15));
    expect([frames.length, frames[8].takenAt]).toEqual([20, 9 * PERIOD]);
  });

  it.each([25, 100, 150])('a frame with a pause of %i ms is kept if the next ones catch up', (pause) => {
    expect(losses(3, stalled(stream, 8 * PERIOD, 8 * PERIOD + pause))).toEqual(NONE);
  });

  it('a frame with a pause is dropped where the frames that could clear it are damaged or lost', () => {
    const paused = stalled(stream, 8 * PERIOD, 8 * PERIOD + 25);
    expect(losses(3, without(paused, '9.2')).missing).toEqual([8, 9]);
  });

  it('a frame with a pause waits for the next ones, and for no more than six', () => {
    const frames = received(3, without(stream, '8.1', '8.2', '9.0'));
    expect(frames[8].takenAt).toBeGreaterThan(14 * PERIOD);
    expect(frames[8].takenAt).toBeLessThan(16 * PERIOD);
  });
});

describe('of two packets', () => {
  const stream = sent(2, 24);

  it('a frame that lost its end takes the next two with it, and all three are counted', () => {
    expect(losses(2, without(stream, '8.1'))).toEqual({ missing: [8, 9, 10], counted: { 11: 3 } });
  });

  it('a frame that lost its start is dropped alone', () => {
    expect(losses(2, without(stream, '8.0'))).toEqual({ missing: [8], counted: { 9: 1 } });
  });

  it.each([1, 2, 3, 5])('ends that run one frame late for %i frames make no mixture', (frames) => {
    const late = stream.map((packet) => {
      const isLate = packet.i === 1 && packet.n >= 8 && packet.n < 8 + frames;
      return isLate ? { ...packet, time: packet.time + PERIOD - 0.05 } : packet;
    });
    const { missing, counted } = losses(2, inOrder(late));
    expect(missing).toEqual(Array.from({ length: Math.max(3, frames + 1) }, (_, i) => 8 + i));
    expect(Object.values(counted)).toEqual([missing.length]);
  });

  it('the frames before a lost end are neither held back nor dropped with it', () => {
    const joiner = new PacketJoiner(sizeOf(2), PAYLOAD);
    for (const { data, time } of without(sent(2, 10), '8.1')) joiner.add(data, time);
    expect(drain(joiner, Infinity)).toHaveLength(8);
    expect(losses(2, without(stream, '4.1', '7.1'), true).missing).toEqual([4, 5, 6, 7, 8, 9]);
  });

  it('frames that are in doubt go if another end is lost, but not once six have followed', () => {
    expect(losses(2, without(stream, '4.1', '9.1')).missing).toEqual([4, 5, 6, 7, 8, 9, 10, 11]);
    expect(losses(2, without(stream, '4.1', '12.1')).missing).toEqual([4, 5, 6, 12, 13, 14]);
  });
});

describe('in the batches of Wi-Fi power saving', () => {
  const batched = (stream) =>
    stream.map((packet, i) => ({ ...packet, time: Math.ceil(packet.time / BEACON) * BEACON + i / 1e4 }));
  const atRate = (rate, seconds, start, gap) =>
    sent(3, Math.round(rate * seconds), { period: 1000 / rate, start, gap });

  it.each([3, 7.8, 9, 15])('at %d frames a second, whole frames are kept even where a beacon cuts them', (rate) => {
    // The first frame has none before it to go by, and the last none after it.
    // A stream may begin after its first two batches.
    const isInner = (n) => n > 0.2 * rate && n < Math.round(4 * rate) - 1;
    for (const start of [11, 90])
      expect(losses(3, batched(atRate(rate, 4, start, 8))).missing.filter(isInner)).toEqual([]);
  });

  it.each([3, 7.8, 15])('at %d frames a second, two halves are dropped with at most a second of frames', (rate) => {
    for (const start of [11, 90]) {
      const stream = without(atRate(rate, 2 + 20 / rate, start, 0.1), '14.1', '14.2', '15.0');
      const { missing, counted } = losses(3, batched(stream));
      expect(missing).toEqual(expect.arrayContaining([14, 15]));
      expect(missing.length).toBeLessThanOrEqual(rate);
      expect(Math.max(...Object.values(counted))).toBeGreaterThanOrEqual(2);
    }
  });

  it('two halves are dropped even where they come in one batch, with no pause', () => {
    for (const at of [25, 26]) {
      const stream = without(atRate(15, 7.2, 11, 0.1), `${at}.1`, `${at}.2`, `${at + 1}.0`);
      expect(losses(3, batched(stream)).missing).toEqual(expect.arrayContaining([at, at + 1]));
    }
  });

  it('a loss does not hide the next, or cost the cut frames between them', () => {
    const stream = without(atRate(7.8, 8, 11, 8), '14.1', '14.2', '15.0', '40.1', '40.2', '41.0');
    expect(losses(3, batched(stream)).missing.filter((n) => n < 42)).toEqual([14, 15, 40, 41]);
  });

  it('a frame of which nothing came does not cost the cut frames seconds later', () => {
    const stream = atRate(7.8, 9, 11, 8).filter(({ n }) => n !== 5);
    expect(losses(3, batched(stream)).missing.filter((n) => n > 45 && n < 69)).toEqual([]);
  });

  it('a cut frame is dropped just after a damaged one, which may have upset the count', () => {
    const stream = batched(atRate(7.8, 9, 11, 8));
    const { n } = stream.find((packet, i) => packet.n > 50 && packet.i > 0 && packet.time - stream[i - 1].time > 50);
    expect(losses(3, without(stream, `${n - 1}.2`)).missing.filter((each) => each > n - 3 && each < 69)).toEqual([
      n - 1,
      n,
    ]);
  });

  it('where frames keep step with the beacons, one cut frame is dropped, but a row of them is kept', () => {
    const inStep = (start, gap) => sent(3, 75, { period: BEACON, start, gap });
    const early = ({ missing }) => missing.filter((n) => n > 3 && n < 25);
    expect(early(losses(3, batched(without(inStep(11, 0.1), '14.1', '14.2', '15.0'))))).toEqual([14, 15]);
    expect(early(losses(3, batched(inStep(95, 8))))).toEqual([]);
  });

  it('frames of one packet cannot be halves, so a loss costs no other', () => {
    const stream = sent(1, 50, { start: 11 }).filter(({ n }) => n !== 25);
    expect(losses(1, batched(stream)).missing).toEqual([25]);
  });

  it('a frame that lost its end is counted once', () => {
    expect(losses(3, batched(without(atRate(7.8, 3, 11, 0.1), '12.2')))).toEqual({ missing: [12], counted: { 13: 1 } });
  });
});

describe('the clock', () => {
  const steady = (count, period, start = 0) => Array.from({ length: count }, (_, n) => start + n * period);
  const atBeacons = (times) => times.map((time) => Math.ceil(time / BEACON) * BEACON);

  function after(times) {
    const clock = new FrameClock();
    return { lost: times.map((time) => clock.add(time)).filter((frames) => frames !== 0), clock };
  }

  it('knows the period from four frames on, and one late frame does not change it', () => {
    const periods = [steady(3, 40), steady(4, 40), [...steady(8, 40), 500]].map((times) => after(times).clock.period);
    expect(periods).toEqual([NaN, 40, 40]);
  });

  it('follows a change of rate within two seconds, or 16 frames of a slow kit', () => {
    expect(after([...steady(200, 20), ...steady(50, 40, 4000)]).clock.period).toBe(40);
    expect(after([...steady(12, 640), ...steady(5, 840, 7880)]).clock.period).toBe(640);
    expect(after([...steady(60, 20), ...steady(16, 40, 1200)]).clock.period).toBe(20);
  });

  it.each([
    ['a cable', steady(30, 40), false, false],
    ['one frame', [BEACON], false, false],
    ['a slow kit on Wi-Fi', atBeacons(steady(30, 130)), true, false],
    ['a fast kit on Wi-Fi', atBeacons(steady(30, 60)), true, true],
    ['a kit that shared a batch over 20 s ago', atBeacons([1, 2, ...steady(50, 430, 430)]), true, false],
  ])('tells from %s whether frames come in batches, and share them', (_, times, isBatched, sharesBatches) => {
    expect(after(times).clock).toMatchObject({ isBatched, sharesBatches });
  });

  it('takes the mean period of batched frames, whose waits are all whole beacons', () => {
    expect(after(atBeacons(steady(40, 130))).clock.period).toBeCloseTo(130, -1);
  });

  it.each([
    ['a silence of a second', [...steady(10, 40), ...steady(5, 40, 1360)], []],
    ['a silence of 25 frames', [...steady(10, 40), ...steady(5, 40, 1400)], [25]],
    ['two silences', [...steady(10, 40), ...steady(10, 40, 2400), ...steady(5, 40, 4000)], [50, 30]],
    ['a slow kit, for which a second is no silence', [...steady(10, 640), ...steady(3, 640, 7040)], []],
    ['a stall of ours that lost nothing', [...steady(10, 40), ...steady(50, 0.1, 2370), ...steady(5, 40, 2400)], []],
    ['a stall that kept 20 of 50 frames', [...steady(10, 40), ...steady(20, 0.1, 2370), ...steady(5, 40, 2400)], [30]],
  ])('counts the frames that were lost in %s', (_, times, lost) => {
    expect(after(times).lost).toEqual(lost);
  });

  describe('asked about a cut frame of a batched stream', () => {
    /** Frame 20 is asked about. After a loss, every later frame is one period late. */
    function answer(period, { lost = false, hasPause = true, edit = (times) => times, seconds = 5 } = {}) {
      const sentAt = steady(20 + (1000 * seconds) / period, period, 11).map(
        (t, n) => t + (lost && n >= 20 ? period : 0),
      );
      const times = edit(atBeacons(sentAt));
      const [clock, frame] = [new FrameClock(), { number: 20, time: times[19] }];
      for (const [n, time] of times.entries()) {
        clock.add(time);
        const loss = n < 19 ? undefined : clock.lossAt(frame, hasPause, time);
        if (loss !== undefined) return { loss, after: time - frame.time };
      }
      return {};
    }

    it.each([60, 130, 170])('tells a loss from none within a second, at a period of %i ms', (period) => {
      for (const lost of [false, true]) {
        const { loss, after } = answer(period, { lost });
        expect([loss, after >= 2 * period, after < 1000]).toEqual([lost, true, true]);
      }
    });

    it('sees no loss in a batch that missed its beacon', () => {
      const edit = (times) => times.map((time) => (time === times[21] ? time + BEACON : time));
      expect(answer(60, { edit }).loss).toBe(false);
    });

    it('says after five seconds that it cannot tell, where the frames keep step with the beacons', () => {
      const { loss, after } = answer(BEACON, { seconds: 6 });
      expect([loss, Math.round(after / 1000)]).toEqual(['unclear', 5]);
    });
  });
});
