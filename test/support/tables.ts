/** A made-up table: 1 dK for every 4 digits, so that any look-up can be worked out in the head. */
export const AMBIENTS = [2782, 2882, 2982, 3082];

export function linearRows(rows = 12, offset = 256, digitsPerDk = 4) {
  return Array.from({ length: rows }, (_, row) =>
    AMBIENTS.map((ambient) => ambient + (64 * row - offset) / digitsPerDk),
  );
}

export function csvTable({ number = 900, rows = linearRows(), offset = 256 } = {}) {
  const body = rows.map((cells, row) => [64 * row - offset, ...cells].join(','));
  return [`Tablenumber,${number}`, `TABLEOFFSET,${-offset}`, 'Gain,', '', `Ud,${AMBIENTS}`, ...body, ''].join('\n');
}

export function cDefines(changes = {}) {
  const defines = {
    TABLENUMBER: 900,
    PCSCALEVAL: 100000000,
    NROFTAELEMENTS: 4,
    NROFADELEMENTS: 12,
    TAEQUIDISTANCE: 100,
    ADEQUIDISTANCE: 64,
    ADEXPBITS: 6,
    TABLEOFFSET: 256,
    ...changes,
  };
  return Object.entries(defines)
    .map(([name, value]) => `\t#define ${name}\t${value}`)
    .join('\n');
}

export function cArrays(rows = linearRows()) {
  return `const unsigned int TempTable[NROFADELEMENTS][NROFTAELEMENTS] = {
${rows.map((cells) => `{ ${cells.join(', ')} }`).join(',\n')}
};
const unsigned int XTATemps[NROFTAELEMENTS] = { ${AMBIENTS.join(', ')} };
const unsigned int YADValues[NROFADELEMENTS] = { ${rows.map((_, row) => 64 * row).join(', ')} };`;
}

export function guarded(name, body) {
  return `#ifdef ${name}\n${body}\n#endif\n`;
}
