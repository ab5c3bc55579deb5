// Limits that fit units which are known to be good.
import { htpaError } from '../../core/errors.js';
import { deviation, mean, rangeOf } from '../../core/statistics.js';
import { validateLimits, type Limits } from '../test/limits.js';
import type { Characteristic } from '../test/measurement.js';
import { TWO_FLATS } from '../test/steps.js';
import { runsByUnit } from './counts.js';
import type { LoggedRun, RunLog } from './run-log.js';

const LEAST_UNITS = 10;
/** A limit lies this many standard deviations from the mean, and at least this share beyond the worst unit. */
const MARGIN = { deviations: 5, beyondWorst: 0.2 };
const MARGIN_TEXT = `${MARGIN.deviations} standard deviations from the mean, and at least ${100 * MARGIN.beyondWorst} % beyond the worst unit`;

/** The limit of each measurement that depends on the process, and not on a specification. */
const KEYS: Partial<Record<string, string>> = {
  'fixed pattern': 'maxFixedPatternMk',
  'edge width': 'maxEdgeWidthPx',
  'frame rate': 'minFrameRate',
  NETD: 'maxNetdMk',
  spread: 'maxSpreadK',
};

export interface Proposal {
  units: number;
  margin: string;
  limits: Limits;
}

function limitFor(values: number[], isLeast: boolean): number {
  const spread = MARGIN.deviations * deviation(values) * Math.sqrt(values.length / (values.length - 1));
  const { min, max } = rangeOf(values);
  const limit = isLeast
    ? Math.max(0, Math.min(mean(values) - spread, min * (1 - MARGIN.beyondWorst)))
    : Math.max(mean(values) + spread, max * (1 + MARGIN.beyondWorst));
  return Number(limit.toPrecision(3));
}

/** The part of the limits that holds a measurement's limit. */
function placeOf(limits: Limits, { step, region }: Characteristic): object | undefined {
  const owner = step === undefined ? limits : limits.steps?.find(({ name }) => name === step);
  return region === undefined ? owner : owner?.regions?.find(({ name }, i) => (name ?? `region ${i + 1}`) === region);
}

/** From each unit's last run under the newest limits, if that was a PASS. It keeps what it does not measure. */
export function proposeLimits(log: RunLog, runs: LoggedRun[]): Proposal {
  const judged = runs.filter(({ outcome }) => outcome !== 'ERROR');
  const newest = judged.at(-1);
  const ofTest = judged.filter(({ test, model }) => test === newest?.test && model === newest.model);
  const good = runsByUnit(ofTest).flatMap((ofUnit) => ofUnit.slice(-1).filter(({ outcome }) => outcome === 'PASS'));
  if (!newest || good.length < LEAST_UNITS)
    throw htpaError(
      'too-few-units',
      `Limits need ${LEAST_UNITS} good units of one model under the same limits, and the newest test has ${good.length}.`,
      'Test more units that are known to be good, each with its own --serial.',
    );
  const limits = validateLimits(newest.path, newest.test.limits);
  const hasFlats = good[0].values.some((_, position) => log.characteristics[position].step !== undefined);
  if (hasFlats) limits.steps ??= structuredClone(TWO_FLATS);
  log.characteristics.forEach((characteristic, position) => {
    const [key, values] = [KEYS[characteristic.name], good.flatMap((run) => run.values[position] ?? [])];
    if (key && values.length >= LEAST_UNITS)
      Object.assign(placeOf(limits, characteristic) ?? {}, { [key]: limitFor(values, key.startsWith('min')) });
  });
  return { units: good.length, margin: MARGIN_TEXT, limits };
}

export function proposalFile({ units, margin, limits }: Proposal, simulated: boolean): string {
  const heading = `// Proposed from ${units} ${simulated ? 'SIMULATED' : 'good'} units: ${margin}.`;
  return `${heading}\n${JSON.stringify(limits, null, 2)}\n`;
}
