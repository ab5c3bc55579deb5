// Models that Heimann makes and the catalogue lacks, so that their files are called by name.
import { htpaError, type HtpaError } from '../errors.js';
import { MODEL_NAMES, modelOfArrayType } from './catalog.js';
import type { ArrayModel, Size } from './model.js';

export interface UnsupportedModel extends Size {
  name: string;
  arrayType: number;
}

export const UNSUPPORTED_MODELS: readonly UnsupportedModel[] = [
  { name: '80x60d', width: 80, height: 60, arrayType: 19 },
  { name: '50x50d', width: 50, height: 50, arrayType: 21 },
];

/** Revisions that Heimann's Python package reads as an earlier one. Nothing else about them is published. */
const LATER_REVISIONS = [{ name: '60x40d R2', arrayType: 20, readAsType: 14 }];

/** The model that files of this type are read as. `doubt` is for a warning, where it is not their own. */
export function modelToRead(arrayType: number): { model?: ArrayModel; doubt?: string } {
  const revision = LATER_REVISIONS.find((each) => each.arrayType === arrayType);
  const model = modelOfArrayType(revision?.readAsType ?? arrayType);
  if (!revision || !model) return { model };
  const doubt = `Array type ${arrayType} is the ${revision.name}. It is read as a ${model.name}, as Heimann's software does, but that is untested.`;
  return { model, doubt };
}

export function unsupportedOfType(arrayType: number): UnsupportedModel | undefined {
  return UNSUPPORTED_MODELS.find((model) => model.arrayType === arrayType);
}

export function unsupportedText(kind: 'dump' | 'recording', { name }: UnsupportedModel): string {
  return `a ${kind} of the ${name}, which htpa does not support`;
}

export function unsupportedError(file: string, kind: 'dump' | 'recording', model: UnsupportedModel): HtpaError {
  return htpaError('unknown-layout', `${file} is ${unsupportedText(kind, model)}.`, `It supports ${MODEL_NAMES}.`);
}
