import { readField } from '../calibration/fields.js';
import { fitToModel, identifyModel } from '../calibration/identify.js';
import { finding, type Finding } from '../findings.js';
import { byAddress, byteLength, type Field } from '../models/layouts.js';
import type { Model } from '../models/model.js';
import { count, hex } from '../text.js';

export interface Difference {
  /** A field, or an undocumented region between fields. */
  name: string;
  /** Of the first byte that differs. */
  address: number;
  bytes: number;
  /** For a header field, its values in the two images. */
  values?: [string, string];
}

function regionsOf(model: Model, size: number): Field[] {
  const regions: Field[] = [];
  let next = 0;
  const fillGap = (end: number): void => {
    if (end <= next) return;
    regions.push({ label: `Factory data ${hex(next)}–${hex(end - 1)}`, address: next, type: 'u8', count: end - next });
  };
  for (const field of byAddress(model.fields)) {
    fillGap(field.address);
    regions.push(field);
    next = field.address + byteLength(field);
  }
  fillGap(size);
  return regions;
}

function valueText(bytes: Uint8Array, field: Field): string {
  const show = (value: number): string =>
    field.count > 1 ? hex(value, 2) : String(field.type === 'f32' ? Number(value.toPrecision(9)) : value);
  return Array.from(readField(bytes, field), show).join(' ');
}

/** Over the length that both images have. */
export function differences(model: Model, a: Uint8Array, b: Uint8Array): Difference[] {
  const size = Math.min(a.length, b.length);
  return regionsOf(model, size).flatMap((field): Difference[] => {
    const end = field.address + byteLength(field);
    const difference: Difference = { name: field.label, address: 0, bytes: 0 };
    for (let address = field.address; address < Math.min(end, size); address++) {
      if (a[address] !== b[address] && difference.bytes++ === 0) difference.address = address;
    }
    if (difference.bytes === 0) return [];
    if (field.count <= 4 && end <= size) difference.values = [valueText(a, field), valueText(b, field)];
    return [difference];
  });
}

function differenceText({ name, address, bytes, values }: Difference): string {
  const where = values
    ? `at ${hex(address)}: ${values.join(' against ')}`
    : `from ${hex(address)}: ${count(bytes, 'byte')}`;
  return `Difference in ${name} ${where}.`;
}

interface Image {
  bytes: Uint8Array;
  model?: Model;
}

/** Either image may be blank or cut; the layout is that of whichever has one. Padding does not count. */
export function checkAgainst(
  image: Image,
  other: Image & { name: string },
): { differences: Difference[]; findings: Finding[] } {
  const otherModel = other.model ?? identifyModel(other.bytes);
  const model = image.model ?? otherModel;
  if (!model)
    return { differences: [], findings: [finding('error', 'differs', `The layout of ${other.name} is unknown too.`)] };
  const [a, b] = [
    fitToModel(image.bytes, model, () => undefined).bytes,
    fitToModel(other.bytes, otherModel ?? model, () => undefined).bytes,
  ];
  // Where a dump ends with the data, what lies beyond is not known.
  const known = Math.min(image.bytes.length, other.bytes.length);
  const found = differences(model, a.subarray(0, known), b);
  const findings = found.map((each) => finding('error', 'differs', differenceText(each), each.address));
  if (a.length !== b.length)
    findings.unshift(finding('error', 'differs', `The sizes differ: ${a.length} bytes against ${b.length}.`));
  return {
    differences: found,
    findings: findings.length > 0 ? findings : [finding('info', 'identical', `Identical to ${other.name}.`)],
  };
}
