import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { PacketJoiner } from '../../src/hw/drivers/kit/packet-joiner.js';
import { packetsOf } from '../support/kit.js';

describe.each([
  [2580, 1292],
  [5788, 1158],
])('frames of %i bytes', (size, payload) => {
  const PERIOD = 100;
  /** Every byte of frame n is n + 100. */
  const stream = (count, period = PERIOD, start = 0, gap = 0.1) =>
    Array.from({ length: count }, (_, n) =>
      packetsOf(Buffer.alloc(size, (n + 100) % 256), payload).map((data, i) => ({
        data,
        time: start + period * n + i * gap,
      })),
    ).flat();
  function joined(packets) {
    const [joiner, frames] = [new PacketJoiner(size, payload), []];
    const drain = (now) => {
      for (let frame; (frame = joiner.take(now));) frames.push(frame);
    };
    for (const { data, time } of packets) {
      drain(time);
      joiner.add(data, time);
    }
    drain(Infinity);
    return frames.map(({ bytes, droppedBefore }) => ({ values: [...new Set(bytes)], droppedBefore }));
  }
  const perFrame = Math.ceil(size / payload);

  it('are not spliced where a whole frame of packets is lost, and the loss is counted', () => {
    const frames = joined(stream(20).toSpliced(8 * perFrame + 1, perFrame));
    expect(frames.map(({ values }) => values)).toEqual(
      [0, 1, 2, 3, 4, 5, 6, 7, 10, 11, 12, 13, 14, 15, 16, 17, 18, 19].map((n) => [n + 100]),
    );
    expect(frames[8].droppedBefore).toBe(2);
  });

  it('are all kept where it was the receiver that paused', () => {
    const stall = { from: 8 * PERIOD + 0.05, to: 11.5 * PERIOD };
    const late = stream(20).map(({ data, time }) => ({
      data,
      time: time > stall.from && time < stall.to ? stall.to + time / 1e4 : time,
    }));
    expect(joined(late)).toHaveLength(20);
  });

  it('do not mix two frames where a fifth of the packets are lost, repeated or held back', () => {
    const fates = fc.array(fc.constantFrom('lost', 'twice', 'held', ...new Array(12).fill('sent')), {
      minLength: 30 * perFrame,
      maxLength: 30 * perFrame,
    });
    const property = fc.property(fates, (fate) => {
      const packets = [];
      let held = [];
      stream(30).forEach((packet, i) => {
        if (fate[i] === 'held' && held.length === 0) return void (held = [packet]);
        packets.push(
          ...new Array({ lost: 0, twice: 2 }[fate[i]] ?? 1).fill(packet),
          ...held.map(({ data }) => ({ data, time: packet.time })),
        );
        held = [];
      });
      expect(joined(packets).filter(({ values }) => values.length > 1)).toEqual([]);
    });
    fc.assert(property, { seed: 14, numRuns: 200, endOnFailure: true });
  });

  it('count a frame that lost its end', () => {
    const frames = joined(stream(30).toSpliced(9 * perFrame - 1, 1));
    expect(frames.map(({ values }) => values[0])).not.toContain(108);
    expect(frames.length + frames.reduce((sum, { droppedBefore }) => sum + droppedBefore, 0)).toBe(30);
  });

  it('count from the time what a stalled receiver has lost', () => {
    // The system keeps the first five frames of the stall, and hands them over at its end.
    const kept = stream(70).filter(({ time }) => time < 15 * PERIOD || time >= 40 * PERIOD);
    const late = kept.map(({ data, time }) => ({
      data,
      time: time >= 10 * PERIOD && time < 15 * PERIOD ? 39.2 * PERIOD + time / 1e3 : time,
    }));
    const frames = joined(late);
    expect([frames.length, frames.reduce((sum, { droppedBefore }) => sum + droppedBefore, 0)]).toEqual([45, 25]);
  });

  const batched = (packets) =>
    packets.map(({ data, time }, i) => ({ data, time: Math.ceil(time / 102.4) * 102.4 + i / 1e4 }));

  it('are not spliced inside a batch where the kit keeps step with the beacons', () => {
    const frames = joined(batched(stream(250, 25.6, 11).toSpliced(21 * perFrame + 1, perFrame)));
    expect([frames.length > 230, frames.filter(({ values }) => values.length > 1)]).toEqual([true, []]);
  });

  it('are not spliced inside a batch where two starts in a row come late', () => {
    const packets = stream(120, 37, 5);
    for (const at of [41 * perFrame, 42 * perFrame])
      [packets[at].data, packets[at + 1].data] = [packets[at + 1].data, packets[at].data];
    expect(joined(batched(packets)).filter(({ values }) => values.length > 1)).toEqual([]);
  });

  describe.each([5, 7.8, 10, 15, 20])('at %d a second, in the batches of Wi-Fi power saving,', (rate) => {
    const count = Math.round(12 * rate);
    const starts = [11, 37, 64, 90];

    it.each([0.1, 2])('are all kept, with %d ms between packets', (gap) => {
      for (const start of starts) {
        const frames = joined(batched(stream(count, 1000 / rate, start, gap)));
        // A stream discards its first frame, and may begin after its first two batches.
        const skipped = count - frames.length;
        expect(skipped).toBeLessThanOrEqual(Math.ceil(0.205 * rate));
        expect(frames.slice(2).map(({ values, droppedBefore }) => [values, droppedBefore])).toEqual(
          frames.slice(2).map((_, i) => [[(skipped + i + 102) % 256], 0]),
        );
      }
    });

    it.each([6, 31])('are not spliced at frame %i, which costs about a second of frames', (at) => {
      for (const start of starts) {
        const frames = joined(batched(stream(count, 1000 / rate, start).toSpliced(at * perFrame + 1, perFrame)));
        expect(frames.filter(({ values }) => values.length > 1)).toEqual([]);
        expect(count - frames.length).toBeLessThanOrEqual(1.5 * rate);
        expect(frames.some(({ droppedBefore }) => droppedBefore >= 2)).toBe(true);
      }
    });
  });
});
