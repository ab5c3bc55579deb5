import { htpaError } from '../errors.js';
import { quote } from '../text.js';
import { MODEL_NAMES, MODELS, sizeText } from './catalog.js';
import type { Model, Size } from './model.js';
import { UNSUPPORTED_MODELS } from './unsupported.js';

/** Takes a model name in any case, or an order code such as HTPA120x84dR2L4.8/0.8. */
export function findModel(text: string): Model {
  const compact = text.toLowerCase().replace(/[\s_-]/g, '');
  const [, size, revision, rest = ''] = /^(?:htpa)?(\d+x\d+)d?(r\d+)?((?:l\d|\(?spi).*)?$/.exec(compact) ?? [];
  const isOfSize = (model: Size & { name: string }): boolean =>
    sizeText(model) === size || model.name.startsWith(`${size}d`);
  const family = MODELS.filter(isOfSize);
  const withSuffix = (suffix: string | undefined): Model | undefined =>
    family.find(({ name }) => name.split('-').at(1) === suffix);
  const match = withSuffix(rest.includes('spi') ? 'spi' : revision) ?? withSuffix(revision) ?? withSuffix(undefined);
  if (match) return match;
  const unsupported = UNSUPPORTED_MODELS.find(isOfSize);
  if (unsupported)
    throw htpaError('unknown-model', `htpa does not support the ${unsupported.name}.`, `It supports ${MODEL_NAMES}.`);
  const hint =
    family.length > 0
      ? `Name the revision too, as on the order code: ${family.map(({ name }) => name).join(' or ')}.`
      : `Use one of ${MODEL_NAMES}, or an order code such as HTPA120x84dR2L4.8/0.8.`;
  throw htpaError('unknown-model', `Unknown model ${quote(text)}.`, hint);
}

export function findModelIfNamed(text: string | undefined): Model | undefined {
  return text === undefined ? undefined : findModel(text);
}
