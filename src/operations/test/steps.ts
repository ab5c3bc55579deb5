// From the limits and the recordings that were given to the steps of one test.
import { htpaError } from '../../core/errors.js';
import type { Range } from '../../core/statistics.js';
import { count, quote } from '../../core/text.js';
import { FLAT_DEFAULTS, type Limits, type StepLimits } from './limits.js';

export interface Step extends Limits, Omit<StepLimits, 'name'> {
  /** Missing in a test of one scene. */
  name?: string;
  /** Without it, the sensor. */
  input?: string;
}

export const TWO_FLATS: StepLimits[] = [
  { name: 'cold flat', flat: 'cold' },
  { name: 'hot flat', flat: 'hot' },
];

export function promptOf({ name, prompt, flat, expectC }: Step): string {
  const target = `the ${flat} flat${expectC === undefined ? '' : ` (${expectC} °C)`}`;
  return (
    prompt ?? (flat ? `Fill the sensor's whole view with ${target}.` : `Set the bench up for ${quote(name ?? '')}.`)
  );
}

export function hasFlatLimits(limits: Limits = {}): boolean {
  return Object.keys(FLAT_DEFAULTS).some((key) => key in limits);
}

function stepsOf(limits: Limits | undefined, files: number, knowsFlats: boolean): Omit<Step, 'input'>[] {
  if (limits?.steps) return limits.steps;
  const wantsFlats = files === 2 || (files === 0 && (!limits || knowsFlats || hasFlatLimits(limits)));
  if (!wantsFlats && limits) return [{}];
  if (!wantsFlats)
    throw htpaError('bad-limits', 'One scene needs limits.', 'Give limits, or two recordings: a cold and a hot flat.');
  if ((limits?.regions ?? limits?.maxEdgeWidthPx) !== undefined)
    throw htpaError(
      'bad-limits',
      'The limits have regions or a limit on focus, which need a scene, but the test is of two flats.',
      'List the flats and the scene as "steps", each with its own limits.',
    );
  return TWO_FLATS;
}

/** Each step has the limits of the whole test, with its own put over them. `flats` are the true temperatures in °C. */
export function planSteps(limits: Limits | undefined, inputs: string[], flats?: Range): Step[] {
  const steps = stepsOf(limits, inputs.length, flats !== undefined);
  if (inputs.length > 0 && inputs.length !== steps.length)
    throw htpaError(
      'usage',
      `The test has ${count(steps.length, 'step')}, but ${count(inputs.length, 'recording')} to judge.`,
      'Give one recording for each step, in their order. A step that does not run cannot pass.',
    );
  if (flats && !steps.some(({ flat }) => flat))
    throw htpaError('usage', '--flats is for a test with two flats.', 'Leave it out, or give a cold and a hot flat.');
  if (hasFlatLimits(limits) && !steps.some(({ flat }) => flat))
    throw htpaError(
      'bad-limits',
      'The limits on response, offset, noise and jumps are for two flats, and this test has none.',
      'Give a cold and a hot flat, or take those limits out.',
    );
  const known = { cold: flats?.min, hot: flats?.max };
  return steps.map((step, i) => ({
    ...limits,
    ...step,
    expectC: (step.flat && known[step.flat]) ?? step.expectC,
    input: inputs.at(i),
  }));
}
