import { factTable, markup, page, picture, warningList, type Markup } from '../../formats/render/html.js';
import type { Series } from './capability.js';
import { boundsOf, titleOf } from './characteristic.js';
import { seriesPng } from './series-plot.js';
import {
  causeTable,
  failedUnitTable,
  shareText,
  SIMULATED_YIELD,
  statisticsTable,
  testTable,
  yieldFacts,
  type TextTable,
  type YieldReport,
} from './summary.js';

function section(title: string, { head, rows }: TextTable): Markup | false {
  const body = rows.map((row) => markup`<tr>${row.map((cell) => markup`<td>${cell}</td>`)}</tr>\n`);
  return (
    rows.length > 0 &&
    markup`<h2>${title}</h2>\n<table><tr>${head.map((name) => markup`<th>${name}</th>`)}</tr>\n${body}</table>\n`
  );
}

function dayTable({ days }: YieldReport): TextTable {
  return {
    head: ['First tested (UTC)', 'First-pass yield', 'Final yield'],
    rows: days.map((day) => [
      day.date,
      shareText(day.firstPassUnits, day.units),
      shareText(day.finalPassUnits, day.units),
    ]),
  };
}

function figure({ statistics, valuesByRun }: Series, alerts: string[]): Markup {
  const title = titleOf(statistics);
  const png = seriesPng(valuesByRun(), statistics, alerts);
  return markup`<h3>${title} <small>${boundsOf(statistics)}</small></h3>\n${picture(png, `Histogram and trend of ${title}`)}`;
}

export function yieldPage(report: YieldReport, series: Series[]): string {
  const alerts = report.simulated ? [SIMULATED_YIELD] : [];
  const figures = series.filter(({ statistics }) => statistics.deviation).map((each) => figure(each, alerts));
  return page(
    `Yield${report.simulated ? ' (SIMULATED)' : ''}`,
    markup`<h1>Yield</h1>
${alerts.map((sentence) => markup`<p class="alert">${sentence}</p>`)}
${factTable(yieldFacts(report))}
${warningList(report.findings)}
${section('By test', testTable(report))}
${section('Commonest failures', causeTable('Measurement', report.failures))}
${section('Runs that were not judged', causeTable('Error', report.errors))}
${section('Measurements', statisticsTable(report.measurements))}
${section('Units that have not passed', failedUnitTable(report))}
${section('By day', dayTable(report))}
${figures.length > 0 && markup`<h2>Histograms and trends</h2>\n<p>Of the measurements that vary. Limits, and values beyond them, are red.</p>\n${figures}`}`,
  );
}
