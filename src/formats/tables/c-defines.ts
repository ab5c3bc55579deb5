import type { Finding } from '../../core/findings.js';
import { findingAt, type Place } from '../../core/tables/place.js';
import { quote } from '../../core/text.js';
import { constantOf } from './c-expression.js';
import { branchesTo } from './c-guards.js';
import type { Directive, Outline } from './c-outline.js';
import type { Definition, Definitions } from './c-preprocessor.js';
import type { Declared } from './declared.js';

/** These decide temperatures. The others only repeat what the data shows. */
const NEEDED = ['TABLENUMBER', 'TABLEOFFSET', 'PCSCALEVAL', 'ADEXPBITS'];

function placeOf({ source }: Definition, main: Outline): Place | undefined {
  return source && { line: source.directive.line, ...(source.file === main ? {} : { file: source.file.path }) };
}

/** An include guard does not count. */
function guardCount({ branch }: Directive): number {
  return branchesTo(branch).filter(({ condition }) => !condition.startsWith('!')).length;
}

/** A sensor's own block may override a general value, and the table's file a header. Anything else is a slip. */
function isOverride({ source: later }: Definition, { source: earlier }: Definition, main: Outline): boolean {
  if (!later || !earlier || (later.file === main && earlier.file !== main)) return true;
  return guardCount(later.directive) > guardCount(earlier.directive);
}

/** The value of a define, if it has one. What is wrong with it goes to `quirks`. */
export function readDefine(key: string, macros: Definitions, main: Outline, quirks: Finding[]): Declared | undefined {
  const definition = macros.get(key);
  if (!definition) return undefined;
  const place = placeOf(definition, main);
  const isNeeded = NEEDED.includes(key);
  const value = constantOf(key, macros);
  if (value === undefined) {
    const message = definition.doubtful
      ? `${key} depends on an #if that cannot be worked out.`
      : `${key} cannot be worked out from ${quote(definition.body ?? 'a macro with arguments')}.`;
    quirks.push(findingAt(place, isNeeded ? 'error' : 'warning', 'unreadable-define', `${message} Give it a number.`));
    return undefined;
  }
  for (let earlier = definition.replaced; isNeeded && earlier; earlier = earlier.replaced) {
    if (earlier.body === definition.body) continue;
    const other = constantOf(earlier.body ?? '', macros);
    if (other === undefined || other === value) continue;
    const severity = isOverride(definition, earlier, main) ? 'warning' : 'error';
    const message = `${key} is defined as both ${other} and ${value} for this table. A compiler takes ${value}.`;
    quirks.push(findingAt(place, severity, 'conflicting-defines', message));
    if (severity === 'error') break;
  }
  return { value, place };
}
