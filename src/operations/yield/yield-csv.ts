import { csvLine, type CsvCell } from '../../formats/render/csv.js';
import { limitText, measurementTitle } from '../test/measurement.js';
import type { Series } from './capability.js';
import type { LoggedRun } from './run-log.js';

/** Without it, Excel reads the local code page. */
const BYTE_ORDER_MARK = '\uFEFF';

const COLUMNS: Record<string, (run: LoggedRun) => CsvCell> = {
  startedAt: (run) => new Date(run.time).toISOString(),
  serial: (run) => run.serial,
  deviceId: (run) => run.deviceId,
  model: (run) => run.model,
  outcome: (run) => run.outcome,
  simulated: (run) => run.simulated,
  station: (run) => run.station,
  operator: (run) => run.operator,
  failures: (run) => run.failures.join('; '),
  error: (run) => run.errorCode,
  record: (run) => run.path,
};

/** A row a run, and a column a series. */
export function yieldCsv(runs: LoggedRun[], series: Series[]): string {
  const titles = series.map(({ statistics }) => {
    const remark = limitText(statistics) || statistics.unit;
    return `${measurementTitle(statistics)}${remark && ` (${remark})`}`;
  });
  const columns = series.map(({ valuesByRun }) => valuesByRun());
  const rows = runs.map((run, i) =>
    csvLine([...Object.values(COLUMNS).map((cellOf) => cellOf(run)), ...columns.map((values) => values[i])]),
  );
  return BYTE_ORDER_MARK + csvLine([...Object.keys(COLUMNS), ...titles]) + rows.join('');
}
