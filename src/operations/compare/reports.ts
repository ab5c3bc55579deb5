import { basename } from 'node:path';
import type { Frame } from '../../core/engine/frame.js';
import { HtpaError } from '../../core/errors.js';
import { summarise } from '../../core/findings.js';
import { heatmapPng } from '../../formats/render/heatmap.js';
import { junitXml } from '../../formats/render/junit.js';
import { comparisonAlerts, type Compared } from './comparison.js';

export function comparisonJunit(a: string, b: string, compared: Compared | HtpaError): string {
  const name = `${a} against ${b}`;
  if (compared instanceof HtpaError)
    return junitXml('htpa compare', {}, [{ name, status: 'error', message: `${compared.message} ${compared.hint}` }]);
  const { simulated, ok, findings, tolerance, unit, worst, meanDifference, rmsDifference, pixelsOverTolerance } =
    compared;
  const alerts = comparisonAlerts(compared);
  const properties = {
    simulated,
    caveats: alerts.join('; ') || null,
    tolerance,
    unit,
    worstDifference: worst?.difference ?? null,
    meanDifference,
    rmsDifference,
    pixelsOverTolerance,
  };
  const verdict = ok ? `The worst difference is ${worst?.difference} ${unit}.` : summarise(findings, Infinity);
  const message = [verdict, ...alerts.map((alert) => `${alert}.`)].join(' ');
  return junitXml(`htpa compare${simulated ? ' (SIMULATED)' : ''}`, properties, [
    { name, status: ok ? 'pass' : 'fail', message },
  ]);
}

export function differencePng(map: Frame, compared: Compared): Buffer {
  const { a, b, ok, tolerance, unit, worst } = compared;
  const reach = Math.max(tolerance, Math.abs(worst?.difference ?? 0));
  return heatmapPng(map, {
    title: `${basename(a)} − ${basename(b)}`,
    subtitle: `${ok ? 'PASS' : 'FAIL'} at ${tolerance} ${unit}  ·  Each pixel's largest difference${worst ? `  ·  The worst, at (${worst.x},${worst.y}), is boxed` : ''}`,
    alerts: comparisonAlerts(compared),
    unit,
    palette: 'diverging',
    range: { min: -reach, max: reach },
    noValueLabel: 'a value on one side only',
    boxes: worst ? [{ x: worst.x, y: worst.y, width: 1, height: 1 }] : [],
  });
}
