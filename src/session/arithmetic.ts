// Whether --arithmetic esp32 can be honoured, and what must be said about it.
import { decodeCalibration } from '../core/calibration/calibration.js';
import type { Recipe } from '../core/engine/engine.js';
import { constantBugs } from '../core/engine/esp32-bugs.js';
import { withProvenance, type SourceInfo } from '../core/engine/source.js';
import { htpaError, type HtpaError } from '../core/errors.js';
import type { Warn } from '../core/findings.js';
import { ARRAY_MODELS } from '../core/models/catalog.js';
import { asArray } from '../core/models/model.js';
import { whyNotCompilable } from '../core/tables/compiled.js';

export function noEsp32Error(reason: string, cure = 'Leave --arithmetic out.'): HtpaError {
  return htpaError('no-arithmetic', `The ESP32 arithmetic cannot be used: ${reason}.`, cure);
}

/** Finished values are taken only if they say that this arithmetic made them. */
export function assertMadeByEsp32({ name, model, stage, provenance }: SourceInfo): void {
  if (provenance.esp32Arithmetic) return;
  throw noEsp32Error(
    model && !asArray(model)
      ? 'the module computes its own values'
      : `${name} gives ${stage} values, which are not computed here`,
  );
}

/** The same recipe for raw frames, in the sketches' integers. */
export function inEsp32Arithmetic(recipe: Recipe, warn: Warn): Recipe {
  const { info, stage } = recipe;
  const { memory } = info;
  const { emissivity } = info.provenance;
  const model = asArray(memory?.model ?? info.model);
  if (model && !model.esp32Sketch) {
    const known = ARRAY_MODELS.flatMap(({ name, esp32Sketch }) => (esp32Sketch ? name : []));
    const reason = `the firmware of the ${model.name} differs in ways that are not established`;
    throw noEsp32Error(reason, `Leave --arithmetic out. It is known for: ${known.join(', ')}.`);
  }
  if (stage === 'raw' || !model || !memory) {
    warn('arithmetic-unused', 'The frames stay raw, so the ESP32 arithmetic is not used.');
    return recipe;
  }
  if (emissivity !== undefined && Math.round(100 * emissivity) / 100 !== emissivity)
    throw noEsp32Error(
      `it takes the emissivity in whole percent, not ${emissivity}`,
      'Give --emissivity two decimals.',
    );
  const table = stage === 'temperature' ? info.table : undefined;
  const obstacle = table && whyNotCompilable(table);
  if (obstacle)
    throw noEsp32Error(
      `firmware cannot hold ${table.origin}, since ${obstacle}`,
      "Pass the firmware's own with --table.",
    );
  for (const bug of constantBugs({ calibration: decodeCalibration(model, memory.bytes), table })) warn(...bug);
  return { ...recipe, arithmetic: 'esp32', info: withProvenance(info, { esp32Arithmetic: true }) };
}
