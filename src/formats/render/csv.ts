export type CsvCell = string | number | boolean | null | undefined;

/** Where a spreadsheet would start a formula. Many split rows at semicolons, inside our quotes too. */
const FORMULA_START = /(?<=^|[;\t\r\n])(?=[\s"]*[=+\-@＝＋－＠])/g;

function cellText(cell: CsvCell): string {
  if (typeof cell !== 'string') return Number.isNaN(cell) ? '' : String(cell ?? '');
  const inert = cell.replace(FORMULA_START, "'");
  return /[",;\t\r\n]/.test(inert) ? `"${inert.replaceAll('"', '""')}"` : inert;
}

export function csvLine(cells: CsvCell[]): string {
  return `${cells.map(cellText).join(',')}\n`;
}
