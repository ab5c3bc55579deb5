import type { SourceInfo } from '../../core/engine/source.js';
import type { ErrorData } from '../../core/errors.js';
import { caveatSentences, provenanceLines } from '../../core/provenance.js';
import { median } from '../../core/statistics.js';
import { heatmapPng } from '../../formats/render/heatmap.js';
import { factTable, markup, page, picture, warningList, type Markup } from '../../formats/render/html.js';
import { histogramPng } from '../../formats/render/plots.js';
import type { TestResult } from './judge-unit.js';
import { limitText, valueText, type Measurement } from './measurement.js';
import { recordFacts, type TestRecord } from './test-record.js';
import { failureReasons, unitTitle } from './verdict-text.js';

function pictures({ maps, regions, badPixels }: TestResult, info: SourceInfo): Markup[] {
  if (!maps) return [markup`<p>There are no temperatures to show.</p>`];
  const alerts = provenanceLines(info.provenance);
  const boxes = regions.map((region, i) => ({ ...region, label: String(i + 1) }));
  const size = { width: info.width, height: info.height };
  const noise = maps.noise.map((kelvin) => 1000 * kelvin);
  const noiseRange = { min: 0, max: Math.max(3 * median(noise) || 0, 1) };
  const key = regions.map(
    ({ name, x, y, width, height }) =>
      markup`<li>${name} <small>columns ${x}–${x + width - 1}, rows ${y}–${y + height - 1}</small></li>`,
  );
  const image = heatmapPng(
    { ...size, pixels: maps.mean },
    { title: 'Mean image', subtitle: 'Over all frames', unit: '°C', boxes, marks: badPixels, alerts },
  );
  const noiseMap = heatmapPng(
    { ...size, pixels: noise },
    {
      title: 'Noise',
      subtitle: 'Standard deviation over time; the scale ends at three times the median',
      unit: 'mK',
      palette: 'viridis',
      range: noiseRange,
      boxes,
      alerts,
    },
  );
  const histogram = histogramPng(maps.mean, 'Temperature, °C', {
    title: 'Histogram',
    subtitle: 'Of the mean image',
    alerts,
  });
  return [
    picture(image, 'The mean image with its regions'),
    markup`<ol>${key}</ol>`,
    picture(noiseMap, 'Noise map'),
    picture(histogram, 'Histogram'),
  ];
}

function measurementRow(measurement: Measurement): Markup {
  const { region, name, status, detail } = measurement;
  return markup`<tr><td>${region}</td><td>${name}${detail && markup`<br><small>${detail}</small>`}</td><td>${valueText(measurement)}</td><td>${limitText(measurement)}</td><td class="${status}">${status.toUpperCase()}</td></tr>\n`;
}

/** The verdict, why, and under what conditions. */
function recordPage(record: TestRecord, reasons: string[], rest: Markup): string {
  const { outcome, versions } = record;
  const unit = unitTitle(record);
  const facts = Object.entries({
    Serial: record.serial,
    Station: record.station,
    Operator: record.operator,
    Started: record.startedAt,
    Input: record.input ?? (record.simulated ? 'the simulator' : 'the live sensor'),
    ...Object.fromEntries(recordFacts(record)),
    Software: `htpa ${versions.htpa} on Node ${versions.node}`,
  });
  // A run that broke off early has no caveats yet.
  const alerts = record.caveats ?? caveatSentences({ simulated: record.simulated });
  return page(
    `${outcome}: ${unit}${record.simulated ? ' (SIMULATED)' : ''}`,
    markup`<h1><span class="${outcome.toLowerCase()}">${outcome}</span> ${unit}</h1>
${alerts.map((sentence) => markup`<p class="alert">${sentence}</p>`)}
${reasons.length > 0 && markup`<ul class="reasons">${reasons.map((reason) => markup`<li>${reason}</li>`)}</ul>`}
${factTable(facts)}
${rest}`,
  );
}

export function htmlReport(record: TestRecord, result: TestResult, info: SourceInfo): string {
  return recordPage(
    record,
    failureReasons(record),
    markup`<h2>Measurements</h2>
<table><tr><th>Region</th><th>Measurement</th><th>Value</th><th>Limit</th><th>Result</th></tr>
${record.measurements.map(measurementRow)}</table>
${warningList(record.findings)}
<h2>Images</h2>
${pictures(result, info)}`,
  );
}

export function htmlErrorReport(record: TestRecord, { message, hint }: ErrorData): string {
  const reasons = [`The unit was not judged. ${message}`, hint].filter(Boolean);
  return recordPage(record, reasons, markup`${warningList(record.findings)}`);
}
