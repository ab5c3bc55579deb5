// A table as firmware sees it: by its defines and YADValues, right or wrong, and not by its data.
import { commonDigitStep, COMPILED_DEFINES, type CompiledValues, type Table } from './table.js';

type Axes = Pick<Table, 'digits' | 'ambients'>;

function impliedBy({ digits, ambients }: Axes): CompiledValues {
  const step = digits[1] - digits[0];
  return {
    ADEXPBITS: Math.log2(step),
    ADEQUIDISTANCE: step,
    TAEQUIDISTANCE: ambients[1] - ambients[0],
    NROFTAELEMENTS: ambients.length,
    YADValues: digits.map((value) => value - digits[0]),
  };
}

/** What a file declares against its own data. Undefined where they agree. */
export function contradictionsOf(axes: Axes, declared: Partial<CompiledValues>): Table['contradictions'] {
  const implied = impliedBy(axes);
  const differing = [...COMPILED_DEFINES, 'YADValues' as const].filter(
    (key) => declared[key] !== undefined && String(declared[key]) !== String(implied[key]),
  );
  return differing.length > 0 ? Object.fromEntries(differing.map((key) => [key, declared[key]])) : undefined;
}

export function compiledValues(table: Table): CompiledValues {
  return { ...impliedBy(table), ...table.contradictions };
}

/** Why no firmware could hold this table, if none could. */
export function whyNotCompilable(table: Table): string | undefined {
  const { digits, ambients, cells, pcScale } = table;
  const { YADValues, ...defines } = compiledValues(table);
  const isEven = commonDigitStep(table) * (digits.length - 1) === digits[digits.length - 1] - digits[0];
  if (!isEven || !Number.isInteger(defines.ADEXPBITS)) return 'its rows are not all the same power of two apart';
  const numbers = [pcScale, ...digits, ...ambients, ...cells, ...YADValues, ...Object.values(defines)];
  if (!numbers.every(Number.isInteger)) return 'it holds numbers that are not whole';
  return defines.ADEQUIDISTANCE === 0 || defines.TAEQUIDISTANCE === 0 ? 'it declares a step of 0' : undefined;
}
