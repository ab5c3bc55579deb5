import { EXIT } from '../../core/codes.js';
import { htpaError } from '../../core/errors.js';
import { sameSize } from '../../core/models/catalog.js';
import { asArray, type ArrayModel } from '../../core/models/model.js';
import { modelToRead, unsupportedError, unsupportedOfType } from '../../core/models/unsupported.js';
import { headerNumber } from './arraysoft.js';
import type { ReadOptions } from './read-options.js';

/** The model of a recording, by its first line and `--model`. Undefined if neither names one that is known. */
export function recordedModel(name: string, header: string, options: ReadOptions): ArrayModel | undefined {
  const named = options.model;
  const arrayType = headerNumber(header, 'ARRAYTYPE');
  if (arrayType === undefined) return asArray(named);
  const { model, doubt } = modelToRead(arrayType);
  const unsupported = unsupportedOfType(arrayType);
  // The type is only a hint of the revision, so another revision of the same array is no contradiction.
  if (named && !(model && sameSize(model, named))) {
    const meaning = model?.name ?? (unsupported ? `${unsupported.name}, not supported` : 'no known model');
    throw htpaError(
      'wrong-model',
      `${name} has ARRAYTYPE=${arrayType} (${meaning}), which contradicts --model ${named.name}.`,
      model ? `Leave --model out, or name ${model.name}.` : 'If the first line is wrong, correct its ARRAYTYPE.',
      EXIT.file,
    );
  }
  if (unsupported) throw unsupportedError(name, 'recording', unsupported);
  if (doubt) options.warn('assumed-model', doubt);
  return asArray(named) ?? model;
}
