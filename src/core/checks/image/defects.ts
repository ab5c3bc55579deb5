// Gives bad pixels that belong together one name, a size and a likely cause.
import { group } from 'd3-array';
import { offsetIndex, pixelCount, pointAt, type Point, type Rectangle } from '../../models/geometry.js';
import type { ArrayModel, Size } from '../../models/model.js';
import { median } from '../../statistics.js';
import { count, round } from '../../text.js';
import { boundsOf, groupsOf } from './image.js';

export interface BadPixel extends Point {
  kind: 'stuck' | 'noisy' | 'outlier';
  detail: string;
}

export type DefectKind = 'column' | 'row' | 'channel' | 'cluster' | 'block-step' | 'area';

export interface Defect extends Rectangle {
  kind: DefectKind;
  /** How far it reads from its surroundings, in `unit`. Null where it is stuck, noisy or without a value. */
  size: number | null;
  unit: 'K' | 'digits';
  pixels: number;
  /** What, where, how much, and the likely cause. */
  message: string;
}

/** What is wrong with some pixels. */
export interface Flaw {
  fault: 'stuck' | 'noisy' | 'no value' | 'off' | 'rough' | 'frozen' | 'jumping' | 'response' | 'shadow';
  pixels: number[];
  size?: number;
  /** Of a `response` or a `shadow`, against that of its surroundings. */
  response?: number;
  shape?: DefectKind;
  /** It may be the scene, so it is told of, and not counted. */
  suspect?: boolean;
  /** For a fault that begins during the run. */
  fromFrame?: number;
}

const DAMAGED = 'a damaged calibration ("htpa flash verify")';
const CAUSES: Record<DefectKind, string> = {
  column: `a fault of its amplifiers, trims that are not the calibrated ones, or ${DAMAGED}`,
  row: `supply ripple, uneven pauses between the blocks, or ${DAMAGED}`,
  channel: `a fault of that amplifier or its offset, supply ripple, or ${DAMAGED}`,
  cluster: `dust or damage on the die, or ${DAMAGED}`,
  'block-step': 'supply ripple, uneven pauses between the blocks, or trims that are not the calibrated ones',
  area: `a fault of the read-out or the wires, or ${DAMAGED}`,
};
const FAULT_CAUSES: Partial<Record<Flaw['fault'], string>> = {
  rough: `another sensor's calibration, wrong trims, or ${DAMAGED}`,
  frozen: 'a sensor that stopped converting, or a recorder that repeats its last frame',
  jumping: 'a flaw of the die, or a loose bond',
  shadow: 'dust on the lens or on the die. Clean the lens, and test again',
};
/** A pixel that sees nothing still follows the sensor's own temperature a little. */
export const BLIND_RESPONSE = 0.1;
const LARGEST_CLUSTER = 25;
const LEAST_SHARE = { line: 0.85, channel: 0.6 };

export function faultText({ fault, size = NaN, response = NaN, fromFrame }: Flaw, unit: Defect['unit']): string {
  const share = `${Math.max(0, Math.round(100 * response))} % of the usual response`;
  const amount = `${Math.abs(size).toFixed(1)} ${unit}`;
  return {
    stuck: 'does not change',
    noisy: `has ${size.toFixed(1)} times the usual noise`,
    frozen: `is frozen from frame ${fromFrame}`,
    jumping: `jumps by ${amount}`,
    response: `is ${response < BLIND_RESPONSE ? 'blind' : response < 1 ? 'weak' : 'too sensitive'}, with ${share}`,
    shadow: `lies in a shadow, with down to ${share}`,
    'no value': 'has no value',
    off: `reads ${amount} too ${size > 0 ? 'high' : 'low'}`,
    rough: `differs by ${amount} from one pixel to the next`,
  }[fault];
}

function spanText(noun: string, first: number, length: number): string {
  return length === 1 ? `${noun} ${first}` : `${noun}s ${first} to ${first + length - 1}`;
}

function subjectOf(kind: DefectKind, pixels: number[], image: Size): string {
  const { x, y, width, height } = boundsOf(image, pixels);
  const [columns, rows] = [spanText('column', x, width), spanText('row', y, height)];
  const channelRows = kind === 'channel' ? pixels.map((i) => pointAt(image, i).y).sort((a, b) => a - b) : [];
  return {
    column: `${width > 1 ? `The stripe of ${columns}` : `Column ${x}`}${height < image.height ? `, in ${rows},` : ''}`,
    row: `${height > 1 ? `The stripe of ${rows}` : `Row ${y}`}${width < image.width ? `, in ${columns},` : ''}`,
    channel: `The read-out channel of column ${x}, rows ${channelRows.join(', ')},`,
    cluster: `A cluster of ${count(pixels.length, 'pixel')} in ${columns}, ${rows},`,
    'block-step': `There is a step between blocks: against row ${y - 1}, the block from row ${y}`,
    area:
      pixels.length > 0.98 * pixelCount(image)
        ? 'The whole image'
        : `An area of ${pixels.length} pixels in ${columns}, ${rows},`,
  }[kind];
}

export function defectOf(flaw: Flaw, kind: DefectKind, image: Size, unit: Defect['unit']): Defect {
  const { fault, pixels, size } = flaw;
  const cause = flaw.suspect
    ? `an object in view. Test on two flat fields to rule out ${CAUSES[kind]}`
    : (FAULT_CAUSES[fault] ?? CAUSES[kind]);
  return {
    kind,
    ...boundsOf(image, pixels),
    size: size !== undefined && fault !== 'noisy' && fault !== 'jumping' ? round(size, 2) : null,
    unit,
    pixels: pixels.length,
    message: `${subjectOf(kind, pixels, image)} ${faultText(flaw, unit)}. Likely cause: ${cause}.`,
  };
}

export function shapeOf(image: Size, pixels: number[]): DefectKind | undefined {
  if (pixels.length === 1) return undefined;
  const { width, height } = boundsOf(image, pixels);
  const isFull = pixels.length >= LEAST_SHARE.line * width * height;
  if (isFull && width <= 3 && height > width && height >= (LEAST_SHARE.line * image.height) / 2) return 'column';
  if (isFull && height <= 3 && width > height && width >= (LEAST_SHARE.line * image.width) / 2) return 'row';
  return pixels.length <= LARGEST_CLUSTER ? 'cluster' : 'area';
}

/** Splits pixels of one fault into the shapes that they form. Those that are scattered all over are one area. */
export function inShapes(fault: Flaw['fault'], image: Size, pixels: number[]): Flaw[] {
  if (pixels.length >= pixelCount(image) / 4) return [{ fault, pixels, shape: 'area' }];
  return groupsOf(image, pixels).map((touching) => ({ fault, pixels: touching, shape: shapeOf(image, touching) }));
}

/** Joins the single pixels that share an amplifier, where most of its pixels are bad. */
export function withChannels(model: ArrayModel, flaws: Flaw[]): Flaw[] {
  const singles = flaws.filter(({ shape }) => !shape);
  const byChannel = group(singles, ({ pixels, fault }) => `${offsetIndex(model, pointAt(model, pixels[0]))} ${fault}`);
  const least = Math.max(2, LEAST_SHARE.channel * model.blocksPerHalf);
  const channels = [...byChannel.values()].filter((members) => members.length >= least);
  const joined = new Set(channels.flat());
  return [
    ...flaws.filter((flaw) => !joined.has(flaw)),
    ...channels.map((members): Flaw => {
      const sizes = members.flatMap(({ size }) => size ?? []);
      const size = sizes.length > 0 ? median(sizes) : undefined;
      return { ...members[0], shape: 'channel', pixels: members.flatMap(({ pixels }) => pixels), size };
    }),
  ];
}
