import { conditionsOf } from '../checks/conditions.js';
import type { TestResult } from '../checks/judge-unit.js';
import { limitText, valueText, type Measurement } from '../checks/measurement.js';
import { caveatSentences } from '../engine/caveats.js';
import type { SourceInfo } from '../engine/source.js';
import type { TestRecord } from '../formats/test-record.js';
import { median } from '../statistics.js';
import { sensorTitle } from '../text.js';
import { heatmapPng } from './heatmap.js';
import { histogramPng } from './plots.js';

const STYLE = `
body { font: 15px/1.45 system-ui, sans-serif; color: #1b1f24; background: #fff; max-width: 900px; margin: 2em auto; padding: 0 1em; }
h1 { font-size: 1.6em; } h2 { font-size: 1.15em; margin-top: 1.8em; }
h1 span { color: #fff; border-radius: 6px; padding: .1em .5em; margin-right: .3em; print-color-adjust: exact; }
h1 .pass { background: #1a7f37; } h1 .fail { background: #c4171d; }
.alert { border: 2px solid #c4171d; color: #c4171d; font-weight: 600; padding: .5em .8em; }
table { border-collapse: collapse; width: 100%; }
th, td { text-align: left; vertical-align: top; padding: .3em .7em .3em 0; border-bottom: 1px solid #d9dde2; }
td { overflow-wrap: anywhere; } td.pass { color: #1a7f37; font-weight: 600; } td.fail { color: #c4171d; font-weight: 600; }
td:last-child { min-width: 5em; } small, td.info, td.skipped { color: #59636e; }
img { max-width: 100%; display: block; margin: 1em 0; break-inside: avoid; }`;

/** Markup that is known to be safe. Everything else that goes through `markup` is escaped. */
class Markup {
  constructor(readonly text: string) {}
}

type Content = Markup | string | number | null | undefined | false | Content[];

function render(content: Content): string {
  if (Array.isArray(content)) return content.map(render).join('');
  if (content instanceof Markup) return content.text;
  const entities: Record<string, string> = { '&': '&amp;', '<': '&lt;', '>': '&gt;', '"': '&quot;', "'": '&#39;' };
  return content === false ? '' : String(content ?? '').replace(/[&<>"']/g, (character) => entities[character]);
}

function markup(parts: TemplateStringsArray, ...contents: Content[]): Markup {
  return new Markup(parts.map((part, i) => part + render(contents[i])).join(''));
}

function picture(png: Buffer, description: string): Markup {
  return markup`<img alt="${description}" src="data:image/png;base64,${png.toString('base64')}">\n`;
}

function pictures({ maps, regions, badPixels }: TestResult, info: SourceInfo): Markup[] {
  if (!maps) return [markup`<p>There are no temperatures to show.</p>`];
  const alerts = caveatSentences(info.caveats);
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

/** One page that needs no other file and runs no script. */
export function htmlReport(record: TestRecord, result: TestResult, info: SourceInfo): string {
  const { outcome, versions } = record;
  const unit = sensorTitle(info.model?.name, info.deviceId);
  const facts = Object.entries({
    Serial: record.serial,
    Station: record.station,
    Operator: record.operator,
    Started: record.startedAt,
    Input: record.input ?? (record.simulated ? 'the simulator' : 'the live sensor'),
    ...Object.fromEntries(conditionsOf(record)),
    Software: `htpa ${versions.htpa} on Node ${versions.node}`,
  }).filter(([, value]) => value);
  const warnings = record.findings.filter(({ severity }) => severity === 'warning');
  return markup`<!doctype html>
<html lang="en"><head><meta charset="utf-8"><meta name="viewport" content="width=device-width, initial-scale=1">
<title>${outcome}: ${unit}${record.simulated && ' (SIMULATED)'}</title><style>${new Markup(STYLE)}</style></head><body>
<h1><span class="${outcome.toLowerCase()}">${outcome}</span> ${unit}</h1>
${caveatSentences(info.caveats).map((sentence) => markup`<p class="alert">${sentence}</p>`)}
<table>${facts.map(([name, value]) => markup`<tr><th>${name}</th><td>${value}</td></tr>\n`)}</table>
<h2>Measurements</h2>
<table><tr><th>Region</th><th>Measurement</th><th>Value</th><th>Limit</th><th>Result</th></tr>
${record.measurements.map(measurementRow)}</table>
${warnings.length > 0 && markup`<h2>Warnings</h2><ul>${warnings.map(({ message }) => markup`<li>${message}</li>`)}</ul>`}
<h2>Images</h2>
${pictures(result, info)}</body></html>
`.text;
}
