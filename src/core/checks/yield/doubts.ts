import type { Warn } from '../../findings.js';
import { count, quote } from '../../text.js';
import { titleOf } from './characteristic.js';
import { unitOf, type LoggedRun, type RunLog } from './run-log.js';

/** Says what may make the figures mean less than they seem to. */
export function warnOfDoubts({ characteristics }: RunLog, runs: LoggedRun[], warn: Warn): void {
  const judged = runs.filter(({ outcome }) => outcome !== 'ERROR');
  if (judged.length === 0) warn('nothing-judged', 'Every run ended in an ERROR, so there is no yield.');

  const nameless = judged.filter((run) => unitOf(run) === undefined).length;
  if (nameless > 0)
    warn(
      'unnamed-units',
      `${count(nameless, 'run')} had neither a serial nor a device ID. Each counts as a unit of its own, even if it was a retest.`,
    );

  const idsWithSerial = new Set(judged.filter(({ serial }) => serial).map(({ deviceId }) => deviceId));
  const twice = new Set(
    judged.filter((run) => !run.serial && unitOf(run) && idsWithSerial.has(run.deviceId)).map(unitOf),
  );
  if (twice.size > 0)
    warn(
      'serial-missing',
      `Runs with and without a serial count as different units. That concerns ${count(twice.size, 'sensor')}, the first being ${[...twice][0]}.`,
    );

  const models = [...new Set(judged.flatMap(({ model }) => model ?? []))];
  if (models.length > 1) warn('mixed-models', `The figures pool several models: ${models.map(quote).join(', ')}.`);

  const titles = characteristics.map(titleOf);
  const changed = [...new Set(titles.filter((title, i) => titles.indexOf(title) < i))];
  if (changed.length > 0)
    warn(
      'limits-changed',
      `The limits of ${changed.map(quote).join(', ')} differ between runs. Each set of limits has its own statistics, and each run keeps its outcome.`,
    );
}
