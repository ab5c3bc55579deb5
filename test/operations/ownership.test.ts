// Whose dump may go onto which sensor. An 80x64d is written in units of 64 bytes.
import { expect, it } from 'vitest';
import { assertOwnDump } from '../../src/operations/memory/ownership.js';
import { memoryOf } from '../support/sim.js';

const { model, bytes: OWN } = memoryOf('80x64d');

const noId = (bytes) => bytes.fill(0xff, 0x74, 0x78);
const otherId = (bytes) => bytes.fill(0x77, 0x74, 0x75);
const badHeader = (bytes) => bytes.fill(0, 0x55, 0x57);
const cutOff = (bytes) => bytes.fill(0xff, 0x37, 0x38);
const erased = (bytes) => bytes.fill(0xff, 0x4000, 0x5000);
const real = (bytes) => bytes.fill(0xff, 0x200, 0x220);
/** Every byte of so many units is neither the sensor's own nor erased. */
const foreign =
  (units, from = 0x4000) =>
  (bytes) => {
    for (let at = from; at < from + 64 * units; at++) bytes[at] = OWN[at] === 1 ? 2 : 1;
  };

function accepts(sensorEdits, dumpEdits, { simulated = true, dumpModel = model, allowDamagedId } = {}) {
  const [sensor, dump] = [sensorEdits, dumpEdits].map((edits) => {
    const bytes = OWN.slice();
    for (const edit of edits) edit(bytes);
    return bytes;
  });
  try {
    assertOwnDump({ model, bytes: sensor }, { model: dumpModel, bytes: dump }, 64, simulated, { allowDamagedId });
    return true;
  } catch (error) {
    expect(error).toMatchObject({ code: 'wrong-sensor', exitCode: 5 });
    return false;
  }
}

it.each([
  ['the same ID, whatever else differs', true, [foreign(50)], []],
  ['another ID, though nothing else differs', false, [otherId], []],
  ['no ID, and the rest the same or erased', true, [noId, erased], []],
  ['no ID, and one torn unit', true, [noId, foreign(1)], []],
  ['no ID, and two foreign units', false, [noId, foreign(2)], []],
  ['no ID, and foreign units at both ends', false, [noId, foreign(1, 0x80), foreign(1, 0x7fc0)], []],
  ['no ID on either side, and two foreign units', false, [noId, foreign(2)], [noId]],
  ['a torn header with another ID', true, [otherId, badHeader], []],
  ['a torn header with another ID, and a foreign unit', false, [otherId, badHeader, foreign(1)], []],
  ['a cut write, two torn units, and a backup with no ID', true, [cutOff, foreign(2)], [noId]],
  ['a cut write, three foreign units, and a backup with no ID', false, [cutOff, foreign(3)], [noId]],
  ['a cut write that filled what the backup has erased', true, [cutOff], [noId, erased]],
  ['a cut write, and a sound dump of another ID', false, [cutOff, foreign(1)], [otherId]],
  ['a sound memory, and a dump with no ID', false, [], [noId]],
])('a sensor with %s: %s', (_, accepted, sensor, dump) => {
  expect(accepts(sensor, dump)).toBe(accepted);
});

it('a simulated dump goes onto no real sensor, not even a blank one', () => {
  const blank = (bytes) => bytes.fill(0xff);
  expect([accepts([blank], [], { simulated: false }), accepts([blank], [real], { simulated: false })]).toEqual([
    false,
    true,
  ]);
});

it('a dump of another size goes onto no sensor, even with its ID', () => {
  expect(accepts([], [], { dumpModel: memoryOf('120x84d-r0').model })).toBe(false);
});

it('mends a damaged ID only on request, and only where the data is the same', () => {
  expect(accepts([otherId], [])).toBe(false);
  expect(accepts([otherId], [], { allowDamagedId: true })).toBe(true);
  expect(accepts([otherId, foreign(200)], [], { allowDamagedId: true })).toBe(false);
});
