// The one memory in a serial log, which may print it several times among other things.
import { htpaError, resultOrError } from '../../core/errors.js';
import { hex, quote } from '../../core/text.js';
import { lineError, type Line } from '../io/text.js';
import { parseTextDump } from './text-dump.js';

/** Heimann's sketches print this, and then rows of a label, an address, a bar and the values. */
export const DUMP_HEADING = /---\s*PRINT EEPROM \(HEX\)\s*---/;
const ROW = /(?:^|[\s,;"])0x([0-9a-f]{1,8})[\s,;"]*\|(.*)$/i;
/** Fewer could be a remark in a banner. */
const TELLING_VALUES = 8;

interface SerialRow {
  line: Line;
  address: number;
  /** In hex, as written. */
  tokens: string[];
}

function serialRow(line: Line): SerialRow | undefined {
  const match = ROW.exec(line.text);
  if (!match) return undefined;
  const tokens = match[2].split(/[\s,;"]+/).filter(Boolean);
  if (tokens.length === 0 || !tokens.every((token) => /^(?:0x)?[0-9a-f]{1,4}$/i.test(token))) return undefined;
  return { line, address: parseInt(match[1], 16), tokens };
}

export function isSerialDumpRow(line: Line): boolean {
  return (serialRow(line)?.tokens.length ?? 0) >= TELLING_VALUES;
}

/** Where the DUE's 32x32d sketch stops. */
const DUE_DUMP_SIZE = 0x1400;
const CURE = 'Print the memory again, and save the log once it says "done".';

interface PrintedDump {
  rows: SerialRow[];
  /** A sketch that pads its bytes to two digits shows where one lost a digit. */
  isPadded: boolean;
}

function printedDumps(lines: Iterable<Line>): PrintedDump[] {
  const runs: SerialRow[][] = [[]];
  for (const line of lines) {
    const row = serialRow(line);
    if (row ? row.address === 0 : DUMP_HEADING.test(line.text)) runs.push([]);
    if (row) runs[runs.length - 1].push(row);
  }
  return runs
    .filter((rows) => rows.length > 0)
    .map((rows) => {
      const hasToken = (form: RegExp): boolean => rows.some(({ tokens }) => tokens.some((token) => form.test(token)));
      return { rows, isPadded: hasToken(/^0x0.$/i) && !hasToken(/^0x.{3}/i) };
    });
}

/** Without padding, a short value is suspect only where the log stops right after it. */
function clippedToken({ isPadded }: PrintedDump, { line, tokens }: SerialRow): string | undefined {
  if (isPadded) return tokens.find((token) => token.length !== '0x00'.length);
  const last = tokens[tokens.length - 1];
  return !line.ended && line.text.endsWith(last) && tokens.some(({ length }) => length > last.length)
    ? last
    : undefined;
}

/** The bytes, or what is wrong with the rows. */
function bytesOrDamage(name: string, dump: PrintedDump): Uint8Array | Error {
  for (const row of dump.rows) {
    const clipped = clippedToken(dump, row);
    const problem = dump.isPadded ? 'is only part of a byte' : 'ends the log, and may have lost digits';
    if (clipped) return lineError(name, row.line.number, `${quote(clipped)} ${problem}`, CURE);
  }
  const lines = dump.rows.map(({ line, address, tokens }) => ({
    ...line,
    text: `0x${address.toString(16)} | ${tokens.join(' ')}`,
  }));
  return resultOrError(() => parseTextDump(name, lines, lines[0].number));
}

/** Even a damaged dump can show that the sensor was swapped or written to. */
function assertAgree(name: string, best: PrintedDump, dumps: PrintedDump[]): void {
  const rowsAt = new Map(best.rows.map((row) => [row.address, row]));
  for (const dump of dumps) {
    for (const row of dump.rows) {
      const other = rowsAt.get(row.address);
      if (other?.tokens.length !== row.tokens.length || clippedToken(dump, row)) continue;
      const at = row.tokens.findIndex((token, i) => parseInt(token, 16) !== parseInt(other.tokens[i], 16));
      if (at < 0) continue;
      const [first, second] = [other.line.number, row.line.number].sort((a, b) => a - b);
      throw htpaError(
        'dumps-differ',
        `${name} holds dumps that differ, first at ${hex(row.address + at)} (lines ${first} and ${second}).`,
        'They are of two sensors, or the memory was changed or misread. Keep only the right dump in the file.',
      );
    }
  }
}

function assertNotShortDueDump(name: string, { rows }: PrintedDump, bytes: Uint8Array): void {
  if (bytes.length !== DUE_DUMP_SIZE || /^0x/i.test(rows[0].tokens[0])) return;
  throw htpaError(
    'truncated',
    `${name} holds the DUE sketch's short dump (key a), which is no calibration: it stops at ${hex(DUE_DUMP_SIZE)}, before the pixels' sensitivities.`,
    'Take a whole one with key d of an ESP32 shield, or with "htpa flash dump -o FILE".',
  );
}

/** The longest dump that lost no rows. Whether that is a whole memory depends on its model. */
export function parseSerialDump(name: string, lines: Iterable<Line>): Uint8Array {
  const dumps = printedDumps(lines);
  let best: { dump: PrintedDump; bytes: Uint8Array } | undefined;
  let furthestDamage: { end: number; error: Error } | undefined;
  const endOf = ({ rows }: PrintedDump): number => rows[rows.length - 1].address;
  for (const dump of dumps) {
    const bytes = bytesOrDamage(name, dump);
    if (!(bytes instanceof Error)) {
      if (!best || bytes.length > best.bytes.length) best = { dump, bytes };
    } else if (!furthestDamage || endOf(dump) > furthestDamage.end) furthestDamage = { end: endOf(dump), error: bytes };
  }
  // A damaged dump that goes further shows that the sound one was cut off.
  if (furthestDamage && (!best || furthestDamage.end > endOf(best.dump))) throw furthestDamage.error;
  if (!best) return new Uint8Array();
  assertAgree(name, best.dump, dumps);
  assertNotShortDueDump(name, best.dump, best.bytes);
  return best.bytes;
}
