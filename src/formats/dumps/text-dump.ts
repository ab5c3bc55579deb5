import { htpaError } from '../../core/errors.js';
import { hex, quote } from '../../core/text.js';
import { MOST_IDLE_LINES, tooLargeError } from '../io/size-limits.js';
import { lineError, type Line } from '../io/text.js';

/** The largest memory chip. */
const MOST_BYTES = 0x200000;
const CURE = 'Dump the sensor again with "htpa flash dump -o FILE".';
/** An address, and the hex after it. 010 Editor writes 0x10000 as "1:0000h". */
const EDITOR_ROW =
  /^(?:0x)?([0-9a-f]+:[0-9a-f]{4}(?=h)|[0-9a-f]{4,16})h?[:\s|]+((?:(?:[0-9a-f]{2})+(?: {1,2}|[\t|-]|$))+)/i;

interface DumpRow {
  /** As written: its base is only known from the rows around it. */
  address?: string;
  tokens: string[];
  /** The tokens are hex whatever they look like. */
  isHex: boolean;
  /** The small arrays print whole words, and count their addresses in words. */
  inWords?: boolean;
  /** A hex editor shows the bytes again as text, which may look like anything. */
  mayEndInText?: boolean;
}

function tokensOf(text: string): string[] {
  return text.split(/[\s,;{}[\]"]+/).filter(Boolean);
}

function pairsOf(digits: string): string[] {
  return digits.match(/[0-9a-f]{2}/gi) ?? [];
}

function areBytes(tokens: string[]): boolean {
  return tokens.length > 0 && tokens.every((token) => /^(?:0x[0-9a-f]{1,2}|[0-9a-f]{1,2}|\d{3})$/i.test(token));
}

/** 0, 1, 2 … in hex or decimal, or the first column of each group of bytes. */
function numbersColumns(tokens: string[]): boolean {
  const step = Number(tokens[1]);
  const counts = (token: string, i: number): boolean => [parseInt(token, 16), Number(token)].includes(i * step);
  return tokens.length >= 8 && step > 0 && areBytes(tokens) && tokens.every(counts);
}

/** A row of xxd, hexdump -C or a hex editor. Its text starts at the gap where the row is as long as the one before. */
function editorRow(text: string, previous: DumpRow | undefined): DumpRow | undefined {
  const match = EDITOR_ROW.exec(text);
  if (!match) return undefined;
  const groups = match[2].split(/ {2}|[\t|]/).map(pairsOf);
  const width = previous?.tokens.length ?? groups.flat().length - (groups.flat().length % groups[0].length);
  const tokens = groups.reduce((row, group) => (row.length === width ? row : [...row, ...group]));
  return { address: match[1].replace(':', ''), tokens, isHex: true, mayEndInText: true };
}

function wordRow(address: string, words: string[]): DumpRow | undefined {
  if (words.length === 0 || !words.every((word) => /^(?:0x)?[0-9a-f]{1,4}$/i.test(word))) return undefined;
  const tokens = words.flatMap((word) => pairsOf(word.replace(/^0x/i, '').padStart(4, '0')).reverse());
  return { address: (2 * parseInt(address, 16)).toString(16), tokens, isHex: true, inWords: true };
}

/** The bytes of a line in any of the known forms, or undefined for a banner. */
function parseRow(line: string, previous: DumpRow | undefined): DumpRow | undefined {
  const text = line.trim();
  const continued = previous?.mayEndInText && editorRow(text, previous);
  if (continued) return continued;
  const serial = /(?:^|\s)0x([0-9a-f]{1,8})\s*\|(.*)$/i.exec(text);
  if (serial && (previous ? previous.inWords : /\b(?:0x[0-9a-f]{3,4}|[0-9a-f]{4})\b/i.test(serial[2])))
    return wordRow(serial[1], tokensOf(serial[2]));
  if (serial)
    return areBytes(tokensOf(serial[2])) ? { address: serial[1], tokens: tokensOf(serial[2]), isHex: true } : undefined;
  // Plain hexdump prints little-endian 16-bit words.
  const words = /^([0-9a-f]{7})((?: [0-9a-f]{4}){1,8})$/i.exec(text);
  if (words)
    return { address: words[1], tokens: tokensOf(words[2]).flatMap((word) => pairsOf(word).reverse()), isHex: true };
  // The last line of xxd -p is short, and could pass for hexdump's closing address.
  const continuesRun = previous?.isHex === true && previous.address === undefined;
  if ((text.length >= 16 || continuesRun) && text.length % 2 === 0 && /^[0-9a-f]+$/i.test(text))
    return { tokens: pairsOf(text), isHex: true };
  if (/^[0-9a-f]{6,8}$/i.test(text)) return { address: text, tokens: [], isHex: true };
  const [, address, rest = text] = /^(?:0x)?([0-9a-f]{4,8}|[0-9a-f]{1,3}(?=:))[:\s](.*)$/i.exec(text) ?? [];
  // Leaves out the start of a C array, a comment, and the .0 that a spreadsheet adds.
  const tokens = tokensOf(rest.replace(/^[^{]*=\s*\{|\/\/.*$|(?<=\d)\.0+\b/g, ''));
  if (areBytes(tokens)) return { address, tokens, isHex: false };
  // A banner may start with a date or a serial number, but hardly with a 0.
  return !previous && text.startsWith('0') ? editorRow(text, undefined) : undefined;
}

/** A row of bytes with a bad or empty cell must not pass for a banner, or for a shorter row. */
function assertNotSpoilt(name: string, { number, text }: Line, row: DumpRow | undefined): void {
  if (row && /(?:^|[,;]) *[,;] *[0-9a-f]/i.test(text) && !row.isHex)
    throw lineError(name, number, 'a cell is empty', CURE);
  if (row) return;
  const tokens = tokensOf(text);
  const bad = tokens.filter((token) => !areBytes([token]));
  const isHeading = numbersColumns(tokens.filter((token) => areBytes([token])));
  if (tokens.length >= 8 && bad.length === 1 && !isHeading)
    throw lineError(name, number, `${quote(bad[0])} is not a byte`, CURE);
}

/** Collects each token in both bases, since only the whole dump tells which it is in. */
class Collector {
  length = 0;
  private readonly asHex = new Uint8Array(MOST_BYTES);
  private readonly asDecimal = new Uint8Array(MOST_BYTES);
  private onlyHexLine?: number;
  private onlyDecimalLine?: number;
  private anyShort = false;

  constructor(private readonly name: string) {}

  add({ tokens, isHex }: DumpRow, line: number): void {
    this.assertRoomUpTo(this.length + tokens.length);
    for (const token of tokens) {
      const marked = isHex || /^0x/i.test(token);
      const [hexValue, decimalValue] = [parseInt(token, 16), marked ? parseInt(token, 16) : Number(token)];
      if (decimalValue > 255) throw lineError(this.name, line, `${token} is not a byte`, CURE);
      if (Number.isNaN(decimalValue)) this.onlyHexLine ??= line;
      if (!marked && token.length === 3) this.onlyDecimalLine ??= line;
      this.anyShort ||= !marked && token.length === 1;
      this.asHex[this.length] = hexValue;
      this.asDecimal[this.length++] = decimalValue;
    }
  }

  /** Repeats the last row, as hexdump's "*" asks. */
  repeatUpTo(address: number, rowLength: number): void {
    this.assertRoomUpTo(address);
    if (address <= this.length) return;
    for (const bytes of [this.asHex, this.asDecimal]) {
      for (let at = this.length; at < address; at++) bytes[at] = bytes[at - rowLength];
    }
    this.length = address;
  }

  private assertRoomUpTo(end: number): void {
    if (end > MOST_BYTES) throw tooLargeError(this.name, '2 MiB of memory in a text dump');
  }

  bytes(): Uint8Array {
    const { onlyHexLine, onlyDecimalLine } = this;
    if (onlyHexLine && onlyDecimalLine) {
      const problem = `hex and decimal bytes are mixed (see line ${Math.min(onlyHexLine, onlyDecimalLine)})`;
      throw lineError(this.name, Math.max(onlyHexLine, onlyDecimalLine), problem, CURE);
    }
    const decimal = onlyDecimalLine ?? (!onlyHexLine && this.anyShort);
    return (decimal ? this.asDecimal : this.asHex).slice(0, this.length);
  }
}

/** Decimal bytes, bare hex, the rows of a hex viewer, or the serial log of Heimann's sample code. Empty if there are no bytes. */
export function parseTextDump(name: string, lines: Iterable<Line>, firstLine = 0): Uint8Array {
  const collector = new Collector(name);
  let previous: DumpRow | undefined;
  let repeating = false;
  let lastRowLine = firstLine;
  let stray: Line | undefined;
  for (const line of lines) {
    if (line.number - lastRowLine > MOST_IDLE_LINES)
      throw tooLargeError(name, `${MOST_IDLE_LINES} lines in a row without bytes`);
    if (line.text.trim() === '*' && previous?.tokens.length) {
      repeating = true;
      continue;
    }
    const row = parseRow(line.text, previous);
    assertNotSpoilt(name, line, row);
    if (!previous && (!row?.tokens.length || numbersColumns(tokensOf(line.text)))) continue;
    if (!row) {
      stray ??= line;
      continue;
    }
    if (row.address !== undefined) {
      const address = parseInt(row.address, 16);
      if (repeating && previous) collector.repeatUpTo(address, previous.tokens.length);
      if (address !== collector.length && Number(row.address) !== collector.length) {
        const problem = `the address is ${hex(address)} where ${hex(collector.length)} is due, so bytes are missing or repeated`;
        throw lineError(name, line.number, problem, CURE);
      }
    } else if (previous?.address !== undefined) {
      stray ??= line;
      continue;
    } else if (stray) {
      // Without addresses, nothing shows whether the line took bytes with it.
      throw lineError(name, stray.number, `${quote(stray.text)} stands among the bytes`, CURE);
    }
    collector.add(row, line.number);
    previous = row;
    repeating = false;
    lastRowLine = line.number;
  }
  if (repeating) throw htpaError('truncated', `${name} is truncated: it ends in "*" with no last address.`, CURE);
  return collector.bytes();
}
