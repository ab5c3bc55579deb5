// How Heimann's sketches print a memory: a heading, then rows of a label, an address, a bar and the values.
import type { Line } from '../io/text.js';

export const DUMP_HEADING = /---\s*PRINT EEPROM \(HEX\)\s*---/;
const ROW = /(?:^|[\s,;"])0x([0-9a-f]{1,8})[\s,;"]*\|(.*)$/i;
/** Fewer could be a remark in a banner. */
const TELLING_VALUES = 8;

export interface SerialRow {
  line: Line;
  address: number;
  /** In hex, as written. */
  tokens: string[];
}

export function serialRow(line: Line): SerialRow | undefined {
  const match = ROW.exec(line.text);
  if (!match) return undefined;
  const tokens = match[2].split(/[\s,;"]+/).filter(Boolean);
  if (tokens.length === 0 || !tokens.every((token) => /^(?:0x)?[0-9a-f]{1,4}$/i.test(token))) return undefined;
  return { line, address: parseInt(match[1], 16), tokens };
}

export function isSerialDumpRow(line: Line): boolean {
  return (serialRow(line)?.tokens.length ?? 0) >= TELLING_VALUES;
}
