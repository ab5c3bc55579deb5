// Whether a reflected temperature and a window can be honoured, and what must be said about them.
import { decodeCalibration } from '../core/calibration/calibration.js';
import { radiatorsOf, radiatorText } from '../core/engine/background.js';
import type { Recipe } from '../core/engine/engine.js';
import { inDisplayUnit } from '../core/engine/units.js';
import { htpaError } from '../core/errors.js';
import type { Warn } from '../core/findings.js';
import { asArray } from '../core/models/model.js';
import { givenScene, SCENE, type SceneConditions, type SurroundingsRequest } from '../core/provenance.js';
import { rangeOf } from '../core/statistics.js';
import { tableTitle } from '../core/tables/table.js';

/** What was asked for, or else what the frames remember. Throws for an impossible value. */
export function chosenScene(
  remembered: SceneConditions,
  request: Partial<Record<keyof SceneConditions, number | 'none'>>,
): SceneConditions {
  const scene: SceneConditions = Object.fromEntries(
    SCENE.map(({ key }) => [key, request[key] === 'none' ? undefined : (request[key] ?? remembered[key])]),
  );
  for (const { label, value, accepts, wanted, errorCode } of givenScene(scene))
    if (!accepts(value)) throw htpaError(errorCode, `The ${label.toLowerCase()} is ${value}.`, `Give ${wanted}.`);
  return scene;
}

/** Throws if any of the scene is given, besides the emissivity. */
export function refuseSurroundings(values: SurroundingsRequest, reason: string, cure?: string): void {
  const given = givenScene({ ...values, emissivity: undefined });
  if (given.length === 0) return;
  throw htpaError(
    'no-surroundings',
    `The ${given.map(({ label }) => label.toLowerCase()).join(' and the ')} cannot be applied: ${reason}.`,
    cure ?? `Leave out ${given.map(({ flag }) => `--${flag}`).join(' and ')}, as a flag and as a setting.`,
  );
}

/** Warns of a temperature that changes nothing, and refuses one that the table holds at no ambient. */
export function checkSurroundings({ info, stage }: Recipe, warn: Warn): void {
  const { memory, table, provenance } = info;
  const { reflected, windowTemperature, windowTransmission = 1 } = provenance;
  if (windowTemperature !== undefined && windowTransmission === 1)
    warn('window-temperature-unused', 'The window temperature has no effect without a --window-transmission below 1.');
  const model = asArray(memory?.model);
  // Raw frames may come with a memory that is too damaged to decode; with a table it is sound.
  if (!memory || !model || (stage === 'raw' && !table) || (reflected ?? windowTemperature) === undefined) return;
  const calibration = decodeCalibration(model, memory.bytes);
  const radiators = radiatorsOf({ ...provenance, calibration });
  if (reflected !== undefined && !radiators.some(({ name }) => name === 'reflected'))
    warn('reflected-unused', 'The reflected temperature has no effect at an emissivity of 1. Give --emissivity too.');
  if (stage === 'compensated') {
    for (const radiator of radiators)
      warn(
        `${radiator.name}-not-applied`,
        `Compensated digits are made without the table, so ${radiatorText(radiator)} has no effect on them.`,
      );
  } else if (table) {
    const { min, max } = rangeOf(table.cells.filter((cell) => cell > 0));
    const outside = radiators.find(({ tableDk }) => tableDk < min || tableDk > max);
    if (!outside) return;
    const [coldest, hottest] = [min, max].map((dK) => inDisplayUnit(dK + calibration.globalOff));
    throw htpaError(
      'surroundings-outside-table',
      `There are no digits for ${radiatorText(outside)} in ${tableTitle(table)}, which runs from ${coldest} to ${hottest}.`,
      'Give a temperature within that, in °C.',
    );
  }
}
