import { ERASED } from '../bytes.js';
import { listedAddresses, readDeadPixels, type DeadPixel, type Neighbour } from '../calibration/dead-pixels.js';
import { finding, type Finding } from '../findings.js';
import { offsetRow, pixelCount, rowsPerBlock } from '../models/geometry.js';
import { asArray, fieldOf, type Memory, type Model } from '../models/model.js';
import { hex } from '../text.js';

const MOST_UNSELECTED_IN_A_ROW = 4;

/** One amplifier serves the same position in every block of a half. */
export interface DeadChannel {
  half: 'top' | 'bottom';
  x: number;
  rows: number[];
}

export function deadChannels(named: Model, deadPixels: DeadPixel[]): DeadChannel[] {
  const model = asArray(named);
  if (!model) return [];
  const channels = new Map<string, DeadChannel>();
  for (const { x, y } of deadPixels) {
    const row = offsetRow(model, y);
    const channel = channels.get(`${x},${row}`) ?? { half: row < rowsPerBlock(model) ? 'top' : 'bottom', x, rows: [] };
    channel.rows = [...new Set([...channel.rows, y])].sort((a, b) => a - b);
    channels.set(`${x},${row}`, channel);
  }
  return [...channels.values()].filter(({ rows }) => rows.length === model.blocksPerHalf);
}

function longestUnselectedRun(neighbours: Neighbour[]): number {
  const ring = neighbours.map(({ selected, state }) => (selected && state !== 'outside' ? ' ' : '-')).join('');
  return Math.max(...`${ring}${ring}`.split(' ').map((run) => run.length));
}

function checkPixel(model: Model, pixel: DeadPixel): Finding[] {
  const { x, y, mask, slot, neighbours } = pixel;
  const address = fieldOf(model, 'deadPixMask').address + slot;
  const subject = `The mask ${hex(mask, 2)} at ${hex(address)} of dead pixel (${x},${y})`;
  const selected = (state: Neighbour['state']): Neighbour[] =>
    neighbours.filter((n) => n.selected && n.state === state);
  if (mask === 0) return [finding('error', 'mask-empty', `${subject} is empty, so the pixel has no value.`, address)];
  const findings: Finding[] = [];
  if (selected('outside').length > 0) {
    findings.push(finding('error', 'mask-outside', `${subject} selects neighbours outside the array.`, address));
  }
  for (const dead of selected('dead')) {
    findings.push(finding('error', 'mask-uses-dead', `${subject} uses the dead pixel (${dead.x},${dead.y}).`, address));
  }
  const run = longestUnselectedRun(neighbours);
  if (run > MOST_UNSELECTED_IN_A_ROW) {
    const inCorner = (x === 0 || x === model.width - 1) && (y === 0 || y === model.height - 1);
    const message = `${subject} skips ${Math.min(run, 8)} neighbours in a row; the cluster rule allows ${MOST_UNSELECTED_IN_A_ROW}${inCorner ? ', which a corner cannot meet' : ''}.`;
    findings.push(finding(inCorner ? 'warning' : 'error', 'mask-cluster', message, address));
  }
  return findings;
}

function checkAddresses(model: Model, addresses: number[]): Finding[] {
  return addresses.flatMap((value, slot) => {
    const address = fieldOf(model, 'deadPixAdr').address + 2 * slot;
    const subject = `The dead pixel address at ${hex(address)} is ${value}`;
    if (value >= pixelCount(model)) {
      return [finding('error', 'dead-pixel-address', `${subject}, beyond the ${pixelCount(model)} pixels.`, address)];
    }
    if (addresses.indexOf(value) === slot) return [];
    return [finding('error', 'dead-pixel-repeated', `${subject}, which is listed twice.`, address)];
  });
}

export function checkMask(memory: Memory): Finding[] {
  const { model, bytes } = memory;
  const masks = model.fields.deadPixMask;
  if (!masks || bytes.length < masks.address + masks.count) return [];
  const { address, label } = fieldOf(model, 'deadPixelCount');
  const listed = bytes[address];
  if (listed > masks.count) {
    const value = listed === ERASED ? 'erased (255)' : listed;
    const message = `${label} at ${hex(address)} is ${value}; a ${model.name} has at most ${masks.count}.`;
    return [finding('error', 'dead-pixel-count', message, address)];
  }
  const deadPixels = readDeadPixels(memory);
  return [
    ...checkAddresses(model, listedAddresses(memory)),
    ...deadPixels.flatMap((pixel) => checkPixel(model, pixel)),
    ...deadChannels(model, deadPixels).map(({ half, x, rows }) =>
      finding('info', 'dead-channel', `Dead channel in the ${half} half: column ${x}, rows ${rows.join(', ')}.`),
    ),
  ];
}
