import { group } from 'd3-array';
import type { Warn } from '../../core/findings.js';
import { count, quote } from '../../core/text.js';
import { measurementTitle } from '../test/measurement.js';
import { runsByUnit, standingFailure } from './counts.js';
import { unitOf, type LoggedRun, type RunLog } from './run-log.js';

const MOST_NAMED = 5;

function warnOfSharedSensors(judged: LoggedRun[], warn: Warn): void {
  const identified = judged.filter(({ serial, sensor }) => serial && sensor);
  // Where there is no fingerprint, the whole memory shows whether it is the same part.
  const bySensor = group(identified, ({ sensor, fingerprint, memoryHash }) => `${sensor} ${fingerprint ?? memoryHash}`);
  const shared = [...bySensor.values()]
    .map((runs) => ({ sensor: runs[0].sensor, serials: [...new Set(runs.map(({ serial }) => quote(serial ?? '')))] }))
    .filter(({ serials }) => serials.length > 1);
  if (shared.length === 0) return;
  const named = shared.slice(0, MOST_NAMED).map(({ sensor, serials }) => {
    const more = serials.length > MOST_NAMED ? ` and ${serials.length - MOST_NAMED} more` : '';
    return `${sensor} as ${serials.slice(0, MOST_NAMED).join(', ')}${more}`;
  });
  warn(
    'sensor-shared',
    `One sensor was tested under several serials, so some of those units may never have been in the socket. That concerns ${count(shared.length, 'sensor')}: ${named.join('; ')}.`,
  );
}

function warnOfOtherTests(histories: LoggedRun[][], warn: Warn): void {
  const stillFailed = histories.flatMap(
    (ofUnit) => (ofUnit.at(-1)?.outcome === 'PASS' && standingFailure(ofUnit)) || [],
  );
  if (stillFailed.length > 0)
    warn(
      'failure-stands',
      `Only a pass of the same test, which measures what failed on newer frames, clears a failure. So the final yield leaves out ${count(stillFailed.length, 'unit')} whose last run passed, the first having failed in ${stillFailed[0].path}.`,
    );
  const good = histories.filter((ofUnit) => !standingFailure(ofUnit));
  const recalibrated = good.filter((ofUnit) => {
    const lastOfEachTest = new Map(ofUnit.map((run) => [run.test, run.otherCalibration ?? run.memoryHash]));
    return new Set([...lastOfEachTest.values()].filter(Boolean)).size > 1;
  });
  if (recalibrated.length > 0)
    warn(
      'calibrations-differ',
      `The final yield holds ${count(recalibrated.length, 'unit')} whose calibration changed after one of its tests, which it may now fail, the first being ${unitOf(recalibrated[0][0])}. Repeat that test.`,
    );
  const testsTaken = (ofUnit: LoggedRun[]): number => new Set(ofUnit.map(({ test }) => test)).size;
  const most = histories.reduce((largest, ofUnit) => Math.max(largest, testsTaken(ofUnit)), 0);
  const short = good.filter((ofUnit) => testsTaken(ofUnit) < most);
  if (short.length > 0)
    warn(
      'test-missed',
      `The final yield holds ${count(short.length, 'unit')} with fewer than the ${most} tests that others took, the first being ${unitOf(short[0][0]) ?? short[0][0].path}.`,
    );
}

/** Says what may make the figures mean less than they seem to. */
export function warnOfDoubts({ characteristics, scenes }: RunLog, runs: LoggedRun[], warn: Warn): void {
  const judged = runs.filter(({ outcome }) => outcome !== 'ERROR');
  if (judged.length === 0) warn('nothing-judged', 'Every run ended in an ERROR, so there is no yield.');

  const nameless = judged.filter((run) => unitOf(run) === undefined).length;
  if (nameless > 0)
    warn(
      'unnamed-units',
      `${count(nameless, 'run')} had neither a serial nor a device ID. Each counts as a unit of its own, even if it was a retest.`,
    );

  const idsWithSerial = new Set(judged.filter(({ serial }) => serial).map(({ sensor }) => sensor));
  const twice = new Set(
    judged.filter((run) => !run.serial && unitOf(run) && idsWithSerial.has(run.sensor)).map(unitOf),
  );
  if (twice.size > 0)
    warn(
      'serial-missing',
      `Runs with and without a serial count as different units. That concerns ${count(twice.size, 'sensor')}, the first being ${[...twice][0]}.`,
    );

  const histories = runsByUnit(judged);
  const shared = histories.filter((ofUnit) => new Set(ofUnit.flatMap((run) => run.sensor ?? [])).size > 1);
  if (shared.length > 0)
    warn(
      'serial-shared',
      `Different sensors under one serial count as one unit, so a PASS of one can hide a FAIL of another. That concerns ${count(shared.length, 'serial')}, the first being ${quote(shared[0][0].serial ?? '')}.`,
    );

  warnOfSharedSensors(judged, warn);
  warnOfOtherTests(histories, warn);

  const unfinished = runsByUnit(runs).filter(
    (ofUnit) =>
      ofUnit.at(-1)?.outcome === 'ERROR' && ofUnit.findLast(({ outcome }) => outcome !== 'ERROR')?.outcome === 'PASS',
  );
  if (unfinished.length > 0)
    warn(
      'error-after-pass',
      `An ERROR does not undo a PASS, so the final yield holds ${count(unfinished.length, 'unit')} whose last run broke off, the first being ${unfinished[0].at(-1)?.path}.`,
    );

  const borrowed = histories
    .map((ofUnit) => ofUnit[ofUnit.length - 1])
    .filter(({ outcome, otherCalibration }) => outcome === 'PASS' && otherCalibration);
  if (borrowed.length > 0)
    warn(
      'calibration-replaced',
      `The final yield holds ${count(borrowed.length, 'unit')} that last passed with a calibration that is not in the sensor, the first being ${borrowed[0].path}.`,
    );

  if (scenes.size > 1)
    warn('scenes-differ', 'The figures pool runs with different emissivities, reflected temperatures or windows.');

  const models = [...new Set(judged.flatMap(({ model }) => model ?? []))];
  if (models.length > 1) warn('mixed-models', `The figures pool several models: ${models.map(quote).join(', ')}.`);

  const titles = characteristics.map(measurementTitle);
  const changed = [...new Set(titles.filter((title, i) => titles.indexOf(title) < i))];
  if (changed.length > 0)
    warn(
      'limits-changed',
      `The limits of ${changed.map(quote).join(', ')} differ between runs. Each set of limits has its own statistics, and each run keeps its outcome.`,
    );
}
