import { factTable, markup, page, picture, warningList, type Markup } from '../../formats/render/html.js';
import { limitText, measurementTitle } from '../test/measurement.js';
import type { Series } from './capability.js';
import { seriesPng } from './series-plot.js';
import { SIMULATED_YIELD, yieldFacts, yieldTables, type TextTable, type YieldReport } from './summary.js';

function section(title: string, { head, rows }: TextTable): Markup | false {
  const body = rows.map((row) => markup`<tr>${row.map((cell) => markup`<td>${cell}</td>`)}</tr>\n`);
  return (
    rows.length > 0 &&
    markup`<h2>${title}</h2>\n<table><tr>${head.map((name) => markup`<th>${name}</th>`)}</tr>\n${body}</table>\n`
  );
}

function figure({ statistics, valuesByRun }: Series, alerts: string[]): Markup {
  const title = measurementTitle(statistics);
  const png = seriesPng(valuesByRun(), statistics, alerts);
  return markup`<h3>${title} <small>${limitText(statistics)}</small></h3>\n${picture(png, `Histogram and trend of ${title}`)}`;
}

export function yieldPage(report: YieldReport, series: Series[]): string {
  const alerts = report.simulated ? [SIMULATED_YIELD] : [];
  const figures = series.filter(({ statistics }) => statistics.deviation).map((each) => figure(each, alerts));
  const tables = yieldTables(report, 'Measurement');
  return page(
    `Yield${report.simulated ? ' (SIMULATED)' : ''}`,
    markup`<h1>Yield</h1>
${alerts.map((sentence) => markup`<p class="alert">${sentence}</p>`)}
${factTable(yieldFacts(report))}
${warningList(report.findings)}
${section('By test', tables.tests)}
${section('Commonest failures', tables.failures)}
${section('Runs that were not judged', tables.errors)}
${section('Measurements', tables.measurements)}
${section('Units that have not passed', tables.failedUnits)}
${section('By day', tables.days)}
${figures.length > 0 && markup`<h2>Histograms and trends</h2>\n<p>Of the measurements that vary. Limits, and values beyond them, are red.</p>\n${figures}`}`,
  );
}
