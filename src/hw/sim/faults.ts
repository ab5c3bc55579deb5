import { htpaError } from '../../core/errors.js';
import { quote } from '../../core/text.js';

/** docs/scripting.md says what each does, and what its N is. */
const FAULT_NAMES = [
  'miso-high',
  'miso-low',
  'miso-open',
  'undriven',
  'no-echo',
  'flaky',
  'unplug',
  'stall',
  'constant',
  'brown-out',
  'bad-vdd',
  'hot',
  'drift',
  'slip',
  'glitch',
  'short-patience',
  'power-loss',
  'bad-pixels',
  'gain',
  'offset',
  'stripes',
  'black-body',
  'blind',
  'weak',
  'dust',
  'band',
  'noisy',
  'jumping',
  'frozen',
  'shading',
  'blur',
] as const;
type FaultName = (typeof FAULT_NAMES)[number];

export class Faults {
  private readonly entries: { name: FaultName; at: number }[];

  /** Such as `flaky,unplug:40`. */
  constructor(specification = '') {
    this.entries = specification
      .split(',')
      .filter(Boolean)
      .map((part) => {
        const [, text, at = '0'] = /^([a-z-]+)(?::(-?\d+(?:\.\d+)?))?$/.exec(part.trim()) ?? [];
        const name = FAULT_NAMES.find((each) => each === text);
        if (name) return { name, at: Number(at) };
        throw htpaError(
          'bad-fault',
          `The simulator has no fault ${quote(part)}.`,
          `Use NAME or NAME:N, with one of ${FAULT_NAMES.join(', ')}.`,
        );
      });
  }

  has(name: FaultName): boolean {
    return this.entries.some((entry) => entry.name === name);
  }

  numberOf(name: FaultName): number {
    return this.entries.find((entry) => entry.name === name)?.at ?? 0;
  }

  at(name: FaultName, step: number): boolean {
    return this.entries.some((entry) => entry.name === name && step === entry.at);
  }

  beyond(name: FaultName, step: number): boolean {
    return this.entries.some((entry) => entry.name === name && step > entry.at);
  }
}
