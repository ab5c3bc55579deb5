import { caveatLines } from '../../core/engine/caveats.js';
import type { Recipe } from '../../core/engine/engine.js';
import type { Frame } from '../../core/engine/frame.js';
import { surroundingsSentences } from '../../core/engine/surroundings.js';
import { ambientUnit, UNIT_SYMBOLS, withUnit } from '../../core/engine/units.js';
import { rangeOf, type Range } from '../../core/statistics.js';
import { sensorTitle } from '../../core/text.js';
import type { Heading } from './figure.js';
import type { HeatmapOptions } from './heatmap.js';
import type { PaletteName } from './palette-names.js';

/** The sensor, and whatever casts doubt on its values. */
export function recipeHeading({ info, stage, unit }: Recipe): Heading {
  return {
    title: `${sensorTitle(info.model?.name, info.deviceId)}${unit === 'digits' ? `, ${stage}` : ''}`,
    alerts: [...caveatLines(info.caveats), ...surroundingsSentences(info)],
  };
}

/** How a frame of a run is drawn and labelled. A frame is `numbered` where the run has others. */
export function framePicture(
  { index, time, ambient, unit, pixels }: Frame,
  recipe: Recipe,
  look: { palette?: PaletteName; range: Range; average?: boolean; numbered: boolean },
): HeatmapOptions {
  const { min, max } = rangeOf(pixels);
  const facts = [
    look.average && 'Average',
    look.numbered && `Frame ${index}${time === null ? '' : ` at ${time.toFixed(2)} s`}`,
    `Min ${withUnit(min, unit)}`,
    `Max ${withUnit(max, unit)}`,
    ambient !== null && `Ambient ${withUnit(ambient, ambientUnit(unit))}`,
    recipe.info.emissivity !== undefined && `Emissivity ${recipe.info.emissivity}`,
  ];
  const subtitle = facts.filter(Boolean).join('  ·  ');
  return { ...recipeHeading(recipe), subtitle, unit: UNIT_SYMBOLS[unit], palette: look.palette, range: look.range };
}
