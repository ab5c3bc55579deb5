// A script's options pass no flag parser, and a wrong one must not become a wrong number.
import { inspect } from 'node:util';
import { htpaError } from '../../core/errors.js';
import { TRIM_NAMES } from '../../core/models/trims.js';
import { didYouMean, likelyNames } from '../../core/suggestions.js';
import { quote } from '../../core/text.js';
import { isRecord } from '../../formats/io/json-file.js';
import { flagName, type Option, type OptionSet, type OptionValues } from './option.js';

function ignoredText(name: string, set: OptionSet): string {
  const names = Object.keys(set).filter((key) => set[key].shape);
  const byFlag = names.filter((key) => flagName(key, set[key]) === name);
  const likely = byFlag.length > 0 ? byFlag : likelyNames(name, names);
  return `This job has no option ${quote(name)}, so it was ignored. ${didYouMean(likely.map(quote))}`.trim();
}

/** Scripts say "no serial" with null, as our own results do. For a number or an input it is more often a failed step. */
function mayBeNull({ shape, parse, isInput }: Option): boolean {
  return !isInput && (!parse || ['', false].some((example) => shape?.safeParse(example).success));
}

/** Returns the options that the job takes, and a sentence for each other one. Released programs may pass such. */
export function checkOptions<Set extends OptionSet>(
  set: Set,
  given: unknown,
): { options: OptionValues<Set>; ignored: string[] } {
  if (!isRecord(given)) throw htpaError('bad-value', `The options must be an object, and not ${inspect(given)}.`, '');
  const [options, ignored]: [Record<string, unknown>, string[]] = [{}, []];
  // An option may be inherited, or a getter of a class.
  for (const name of new Set([...Object.keys(given), ...Object.keys(set)])) {
    const value = given[name];
    if (value === undefined) continue;
    if (TRIM_NAMES.some((trim) => trim === name))
      throw htpaError('bad-value', `There is no option ${name}.`, `Write trims: { ${name}: … }.`);
    const shape = Object.hasOwn(set, name) ? set[name].shape : undefined;
    if (!shape) {
      ignored.push(ignoredText(name, set));
      continue;
    }
    if (value === null && mayBeNull(set[name])) continue;
    const { success, data } = shape.safeParse(value);
    if (!success) {
      const message = `${inspect(value, { breakLength: Infinity })} is not valid for the option ${name}.`;
      throw htpaError('bad-value', message, 'The types of htpa say what each option takes.');
    }
    const unknownParts = isRecord(value) && isRecord(data) ? Object.keys(value).filter((key) => !(key in data)) : [];
    ignored.push(...unknownParts.map((key) => `The option ${name} has no ${quote(key)}, so that was ignored.`));
    options[name] = value;
  }
  const missing = Object.keys(set).find((name) => set[name].required && !(name in options));
  if (missing)
    throw htpaError(
      set[missing].codeIfMissing ?? 'usage',
      `The option ${missing} is missing.`,
      set[missing].help ?? '',
    );
  return { options: options as OptionValues<Set>, ignored };
}
