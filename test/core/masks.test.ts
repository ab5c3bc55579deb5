import { describe, expect, it } from 'vitest';
import { donorsOf, readDeadPixels } from '../../src/core/calibration/dead-pixels.js';
import { checkMask } from '../../src/core/checks/mask.js';
import { checkMemory } from '../../src/core/checks/memory.js';
import { Engine } from '../../src/core/engine/engine.js';
import { codes, memoryOf } from '../support/sim.js';

function withDead(...entries) {
  const memory = memoryOf('120x84d-r2', {
    deadPixelCount: entries.length,
    pixCMin: 1e8,
    pixCMax: 2e8,
    globalGain: 10000,
  });
  const view = new DataView(memory.bytes.buffer);
  entries.forEach(([address, mask], i) => (view.setUint16(0x80 + 2 * i, address, true), view.setUint8(0xe0 + i, mask)));
  return memory;
}

const donors = ({ model, bytes }) => donorsOf(readDeadPixels({ model, bytes })[0]).map(({ x, y }) => [x, y]);
const judge = ({ model, bytes }) => checkMask({ model, bytes });

describe('mask bits', () => {
  const clockwise = [
    [0, -1],
    [1, -1],
    [1, 0],
    [1, 1],
    [0, 1],
    [-1, 1],
    [-1, 0],
    [-1, -1],
  ];

  it.each(clockwise.map((step, bit) => [1 << bit, ...step]))(
    '%i points (%i,%i) in the top half, and is mirrored in the bottom',
    (mask, dx, dy) => {
      expect(donors(withDead([799, mask]))).toEqual([[79 + dx, 6 + dy]]);
      expect(donors(withDead([5161, mask]))).toEqual([[1 + dx, 82 - dy]]);
    },
  );

  it('treat address 5040 as the bottom half', () => {
    expect(donors(withDead([5040, 0x14]))).toEqual([
      [1, 83],
      [0, 82],
    ]);
  });
});

describe('masking', () => {
  /** With every grid zeroed, a compensated pixel is its raw value less 30000. */
  function masked(memory, around) {
    memory.bytes.fill(0, 0x20e0);
    const pixels = new Uint16Array(10080).fill(30000);
    around.flat().forEach((value, i) => (pixels[(5 + Math.floor(i / 3)) * 120 + 78 + (i % 3)] += value));
    const frame = {
      pixels,
      offsets: new Uint16Array(1680).fill(30000),
      ptat: Uint16Array.of(32000),
      vdd: Uint16Array.of(35000),
    };
    const engine = new Engine({
      info: { width: 120, height: 84, stage: 'raw', memory, provenance: {} },
      stage: 'compensated',
      unit: 'digits',
    });
    engine.observe(frame);
    return engine.convert(frame, 0).pixels[799];
  }
  const around = [
    [3010, 3012, 3005],
    [3007, 9999, 3008],
    [3008, 3011, 3009],
  ];

  it("averages the neighbours of the datasheet's example", () => {
    expect(masked(withDead([799, 0x8f]), around)).toBeCloseTo((3010 + 3012 + 3005 + 3008 + 3009) / 5, 6);
  });

  it('never uses a dead neighbour, and invents nothing for an empty mask', () => {
    expect(masked(withDead([799, 0x05], [800, 0x04]), around)).toBeCloseTo(3012, 6);
    expect(masked(withDead([799, 0]), around)).toBeNaN();
  });
});

describe('the mask check', () => {
  it.each([
    ['an empty mask', [[799, 0]], 'mask-empty'],
    ['a mask that leaves the array', [[45, 0xff]], 'mask-outside'],
    [
      'a mask that uses a dead pixel',
      [
        [799, 0xff],
        [800, 0xbf],
      ],
      'mask-uses-dead',
    ],
    ["the datasheet's bad cluster", [[799, 0x07]], 'mask-cluster'],
    ['an address beyond the array', [[10080, 0xff]], 'dead-pixel-address'],
    [
      'a pixel listed twice',
      [
        [799, 0xff],
        [799, 0xff],
      ],
      'dead-pixel-repeated',
    ],
  ])('fails %s', (_, entries, code) => expect(codes(judge(withDead(...entries)), 'error')).toEqual([code]));

  it("passes the datasheet's good clusters", () => {
    expect(judge(withDead([799, 0x25], [1999, 0x0d]))).toEqual([]);
  });

  it('only warns of a corner', () => {
    expect(judge(withDead([0, 0x1c]))).toMatchObject([{ severity: 'warning', code: 'mask-cluster' }]);
  });

  it('knows all four corners, and holds an edge to the rule', () => {
    // The bottom half is stored mirrored, so 5040 and 5159 are the ends of the last row.
    for (const entry of [
      [119, 0x70],
      [5040, 0x1c],
      [5159, 0x70],
    ])
      expect(judge(withDead(entry))).toMatchObject([{ severity: 'warning', code: 'mask-cluster' }]);
    for (const entry of [
      [45, 0x1c],
      [240, 0x1c],
      [359, 0x70],
      [5045, 0x1c],
    ])
      expect(judge(withDead(entry))).toMatchObject([{ severity: 'error', code: 'mask-cluster' }]);
  });

  it('does not count a neighbour outside the array towards the rule', () => {
    expect(codes(judge(withDead([45, 0x11])), 'error')).toEqual(['mask-outside', 'mask-cluster']);
  });

  it('names the byte at fault', () => {
    const findings = judge(withDead([799, 0xff], [1999, 0], [10080, 0xff]));
    expect(findings.map(({ address }) => address)).toEqual([0x84, 0xe1]);
  });

  it('passes a full list', () => {
    expect(judge(withDead(...Array.from({ length: 48 }, (_, i) => [241 + 2 * i, 0xff])))).toEqual([]);
  });

  it('fails a count above the limit', () => {
    expect(codes(judge(memoryOf('120x84d-r2', { deadPixelCount: 49 })), 'error')).toEqual(['dead-pixel-count']);
  });

  it('names a dead channel as one', () => {
    const channel = [0, 1, 2, 3, 4, 5].map((block) => [block * 840 + 250, 0xff]);
    expect(judge(withDead(...channel))).toMatchObject([
      { code: 'dead-channel', message: expect.stringContaining('column 10, rows 2, 9, 16, 23, 30, 37') },
    ]);
    expect(judge(withDead(...channel.slice(1)))).toEqual([]);
    const inBottom = channel.map(([address, mask]) => [address + 5040, mask]);
    expect([channel, inBottom].map((entries) => judge(withDead(...entries))[0].message)).toEqual([
      expect.stringContaining('top half'),
      expect.stringContaining('bottom half: column 10, rows 46, 53, 60, 67, 74, 81'),
    ]);
  });

  it('does not condemn a memory for a fault that the engine works round', () => {
    expect(checkMemory(withDead([45, 0xff]))).toMatchObject([{ severity: 'warning', code: 'mask-outside' }]);
  });
});

it.each([
  [15, 0x7c, 15, [14, 16, 46, 47, 48]],
  [300, 0x8f, 300, [267, 268, 269, 301, 333]],
  [661, 0xfe, 885, [852, 853, 854, 884, 886, 916, 918]],
  [997, 0xff, 517, [484, 485, 486, 516, 518, 548, 549, 550]],
])(
  "the 32x32d datasheet's address %i with mask %i is pixel %i, and the mean of %j",
  (address, mask, pixel, neighbours) => {
    const memory = memoryOf('32x32d', { deadPixelCount: 1 });
    memory.bytes.set([address & 0xff, address >> 8], 0x80);
    memory.bytes[0xb0] = mask;
    const [dead] = readDeadPixels(memory);
    const indices = donors(memory).map(([x, y]) => 32 * y + x);
    expect([32 * dead.y + dead.x, indices.sort((a, b) => a - b)]).toEqual([pixel, neighbours]);
  },
);
