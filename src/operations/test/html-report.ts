import type { BadPixel } from '../../core/checks/image/defects.js';
import type { SourceInfo } from '../../core/engine/source.js';
import type { ErrorData } from '../../core/errors.js';
import { caveatSentences, provenanceLines } from '../../core/provenance.js';
import { median, type Range } from '../../core/statistics.js';
import { heatmapPng, type HeatmapOptions } from '../../formats/render/heatmap.js';
import { factTable, markup, page, picture, warningList, type Markup } from '../../formats/render/html.js';
import { histogramPng } from '../../formats/render/plots.js';
import type { Flats } from './flats.js';
import type { StepResult } from './judge-unit.js';
import { regionsOf } from './limits.js';
import { limitText, valueText, type Measurement } from './measurement.js';
import { notTestedText, recordFacts, type TestRecord } from './test-record.js';
import { errorReasons, failureReasons, unitTitle } from './verdict-text.js';

const MOST_LISTED = 200;

function mapPng({ width, height, provenance }: SourceInfo, pixels: Float64Array, look: HeatmapOptions): Buffer {
  return heatmapPng({ width, height, pixels }, { ...look, alerts: provenanceLines(provenance) });
}

function flatPictures({ maps, found, tooDim }: Flats, info: SourceInfo): Markup[] {
  const shared = { palette: 'viridis', noValueLabel: 'not judged', marks: found.badPixels } as const;
  const map = (pixels: Float64Array, title: string, subtitle: string, unit: string, range: Range): Markup =>
    picture(mapPng(info, pixels, { ...shared, title, subtitle, unit, range }), `${title} map`);
  const percent = maps.response.map((share) => 100 * share);
  const singles = found.singles.slice(0, MOST_LISTED).map(({ x, y, detail }) => `Pixel (${x},${y}): ${detail}.`);
  const dim = tooDim.slice(0, MOST_LISTED).map(({ x, y }) => `(${x},${y})`);
  return [
    markup`<h2>Each pixel on the two flats</h2>
<ul>${[...found.defects.map(({ message }) => message), ...singles].map((text) => markup`<li>${text}</li>`)}</ul>`,
    map(percent, 'Response', 'Hot less cold, against a smooth surface', '%', { min: 70, max: 130 }),
    map(maps.offset, 'Offset', 'The cold flat, less a smooth surface', 'K', { min: -10, max: 10 }),
    map(maps.noise, 'Noise', 'Against the pixels round it, on the worse flat', 'times', { min: 0, max: 5 }),
    markup`${dim.length > 0 && markup`<p>Too dim to judge: ${dim.join(' ')}${tooDim.length > dim.length && ', and more that record.json lists'}.</p>`}`,
  ];
}

function scenePictures({ step, info, observed }: StepResult, badPixels: BadPixel[]): Markup[] {
  const regions = regionsOf(step, info);
  if (!observed) return [markup`<p>There are no temperatures to show.</p>`];
  const boxes = regions.map((region, i) => ({ ...region, label: String(i + 1) }));
  const celsius = observed.mean.values;
  const noise = observed.noise.values.map((kelvin) => 1000 * kelvin);
  const noiseRange = { min: 0, max: Math.max(3 * median(noise) || 0, 1) };
  const key = regions.map(
    ({ name, x, y, width, height }) =>
      markup`<li>${name} <small>columns ${x}–${x + width - 1}, rows ${y}–${y + height - 1}</small></li>`,
  );
  const image = mapPng(info, celsius, {
    title: 'Mean image',
    subtitle: 'Over all frames',
    unit: '°C',
    boxes,
    marks: badPixels,
  });
  const noiseMap = mapPng(info, noise, {
    title: 'Noise',
    subtitle: 'Standard deviation over time; the scale ends at three times the median',
    unit: 'mK',
    palette: 'viridis',
    range: noiseRange,
    boxes,
  });
  const heading = { title: 'Histogram', subtitle: 'Of the mean image', alerts: provenanceLines(info.provenance) };
  return [
    picture(image, 'The mean image with its regions'),
    markup`<ol>${key}</ol>`,
    picture(noiseMap, 'Noise map'),
    picture(histogramPng(celsius, 'Temperature, °C', heading), 'Histogram'),
  ];
}

function measurementRow(measurement: Measurement): Markup {
  const { step, region, name, status, detail } = measurement;
  return markup`<tr><td>${[step, region].filter(Boolean).join(': ')}</td><td>${name}${detail && markup`<br><small>${detail}</small>`}</td><td>${valueText(measurement)}</td><td>${limitText(measurement)}</td><td class="${status}">${status.toUpperCase()}</td></tr>\n`;
}

/** The verdict, why, and under what conditions. */
function recordPage(record: TestRecord, reasons: string[], rest: Markup): string {
  const { outcome, versions } = record;
  const [unit, notTested] = [unitTitle(record), notTestedText(record)];
  const facts = Object.entries({
    Serial: record.serial,
    Station: record.station,
    Operator: record.operator,
    Started: record.startedAt,
    Input:
      record.steps?.flatMap(({ input }) => input ?? []).join(', ') ||
      (record.input ?? (record.simulated ? 'the simulator' : 'the live sensor')),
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
${notTested && markup`<p>${notTested}</p>`}
${factTable(facts)}
${rest}`,
  );
}

export function htmlReport(record: TestRecord, results: StepResult[], flats?: Flats): string {
  // The three maps say more of a flat than its image would, unless it has regions.
  const scenes = results.filter(({ step }) => !flats || !step.flat || step.regions);
  return recordPage(
    record,
    failureReasons(record),
    markup`${flats && flatPictures(flats, results[0].info)}
<h2>Measurements</h2>
<table><tr><th>${record.steps ? 'Step' : 'Region'}</th><th>Measurement</th><th>Value</th><th>Limit</th><th>Result</th></tr>
${record.measurements.map(measurementRow)}</table>
${warningList(record.findings)}
${scenes.map((result) => markup`<h2>${result.step.name ?? 'Images'}</h2>\n${scenePictures(result, record.badPixels)}`)}`,
  );
}

export function htmlErrorReport(record: TestRecord, error: ErrorData): string {
  return recordPage(record, errorReasons(error), markup`${warningList(record.findings)}`);
}
