import type { Recipe } from '../../core/engine/engine.js';
import type { Frame } from '../../core/engine/frame.js';
import { ambientUnit, UNIT_SYMBOLS, withUnit } from '../../core/engine/units.js';
import { provenanceLines, type Provenance } from '../../core/provenance.js';
import { rangeOf, type Range } from '../../core/statistics.js';
import { sensorTitle } from '../../core/text.js';
import type { Heading } from './figure.js';
import type { HeatmapOptions } from './heatmap.js';
import type { PaletteName } from './palette-names.js';

interface Subject {
  recipe: Recipe;
  provenance: Provenance;
}

/** The sensor, and the provenance of its values. */
export function recipeHeading({ recipe: { info, stage, unit }, provenance }: Subject): Heading {
  return {
    title: `${sensorTitle(info.model?.name, info.deviceId)}${unit === 'digits' ? `, ${stage}` : ''}`,
    alerts: provenanceLines(provenance),
  };
}

/** How a frame of a run is drawn and labelled. A frame is `numbered` where the run has others. */
export function framePicture(
  { index, time, ambient, unit, pixels }: Frame,
  subject: Subject,
  look: { palette?: PaletteName; range: Range; average?: boolean; numbered: boolean },
): HeatmapOptions {
  const { min, max } = rangeOf(pixels);
  const facts = [
    look.average && 'Average',
    look.numbered && `Frame ${index}${time === null ? '' : ` at ${time.toFixed(2)} s`}`,
    `Min ${withUnit(min, unit)}`,
    `Max ${withUnit(max, unit)}`,
    ambient !== null && `Ambient ${withUnit(ambient, ambientUnit(unit))}`,
  ];
  const subtitle = facts.filter(Boolean).join('  ·  ');
  return { ...recipeHeading(subject), subtitle, unit: UNIT_SYMBOLS[unit], palette: look.palette, range: look.range };
}
