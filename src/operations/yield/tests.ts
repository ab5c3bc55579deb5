// Which runs are of one test, so that a pass of one can clear a failure of another.
import { conditionSentences, givenScene } from '../../core/provenance.js';
import { isRecord } from '../../formats/io/json-file.js';
import { datasheetToleranceK } from '../test/limits.js';
import type { StoredRecord } from '../test/record-reader.js';

export interface Test {
  name: string;
  limits: object;
  /** The true temperatures of its flats in °C, where they were given. */
  flatsC: number[];
}

/** The order of the keys, and the words for the operator, change no verdict. */
function inOrder(key: string, value: unknown): unknown {
  if (key === 'prompt' || key === 'version') return undefined;
  return isRecord(value) ? Object.fromEntries(Object.entries(value).sort(([a], [b]) => (a < b ? -1 : 1))) : value;
}

export class Tests {
  private readonly known = new Map<string, Test[]>();

  /** The same limits, steps and scene are the same test. Flats may differ as a thermometer's readings of them do. */
  of(record: StoredRecord): Test {
    const [limits, names] = [record.limits ?? {}, record.steps?.map(({ name }) => name).sort()];
    const flatsC = (record.steps ?? []).flatMap(({ expectC }) => expectC ?? []).sort((a, b) => a - b);
    const scene = givenScene(record).map(({ key, value }) => [key, value]);
    const key = JSON.stringify([limits, names, flatsC.length, scene], inOrder);
    const alike = this.known.get(key) ?? [];
    const isNear = (celsius: number, i: number): boolean =>
      Math.abs(celsius - flatsC[i]) <= datasheetToleranceK(celsius);
    const found = alike.find((test) => test.flatsC.every(isNear));
    if (found) return found;
    const title = record.limitsFile ?? names?.join(', ') ?? 'unnamed limits';
    const remarks = [...(flatsC.length > 0 ? [`${flatsC.join(' and ')} °C`] : []), ...conditionSentences(record)];
    const test = { name: [title, ...remarks].join('; '), limits, flatsC };
    this.known.set(key, [...alike, test]);
    return test;
  }
}
