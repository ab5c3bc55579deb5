import { isUtf8 } from 'node:buffer';
import { htpaError } from '../../core/errors.js';
import type { ByteReader } from './byte-reader.js';
import { MOST_IDLE_LINES, overSizeError, SIZE_LIMITS, tooLargeError } from './size-limits.js';

const CHUNK_SIZE = 64 * 1024;
const SNIFF_SIZE = 512;
/** Reaches past the noise at the start of a serial log. */
const HEAD_SIZE = 4096;
const LINE_BREAK = /\r\n|\n|\r/;

export interface Line {
  /** From 1. */
  number: number;
  text: string;
  /** False for a last line with no line break, which may have been cut short. */
  ended: boolean;
}

/** UTF-16 has none. So it shows that what looks like a byte-order mark is noise on a serial line. */
function hasAsciiRun(head: Uint8Array): boolean {
  return /[\t -~]{32}/.test(Buffer.from(head.subarray(0, HEAD_SIZE)).toString('latin1'));
}

function utf16Order(head: Uint8Array): 'utf-16le' | 'utf-16be' | undefined {
  if (head[0] === 0xff && head[1] === 0xfe && !hasAsciiRun(head)) return 'utf-16le';
  if (head[0] === 0xfe && head[1] === 0xff && !hasAsciiRun(head)) return 'utf-16be';
  const sample = head.subarray(0, SNIFF_SIZE);
  const zeros = (parity: number): number => sample.filter((byte, i) => i % 2 === parity && byte === 0).length;
  if (zeros(1) > 0.4 * sample.length && zeros(0) === 0) return 'utf-16le';
  return zeros(0) > 0.4 * sample.length && zeros(1) === 0 ? 'utf-16be' : undefined;
}

export function isUtf16(head: Uint8Array): boolean {
  return utf16Order(head) !== undefined;
}

/** True where `decodeText` has to guess that the code page is Windows-1252. */
export function isLegacyText(bytes: Uint8Array): boolean {
  return !isUtf16(bytes) && !isUtf8(bytes);
}

/** Decodes UTF-8 or UTF-16, with or without a byte-order mark. What is not valid UTF-8 is Windows-1252. */
function chunkDecoder(head: Uint8Array): (chunk: Uint8Array) => string {
  const order = utf16Order(head);
  let decoder = new TextDecoder(order ?? 'utf-8', { fatal: !order });
  return (chunk) => {
    try {
      return decoder.decode(chunk, { stream: true });
    } catch {
      decoder = new TextDecoder('windows-1252');
      return decoder.decode(chunk, { stream: true });
    }
  };
}

export function decodeText(bytes: Uint8Array): string {
  return chunkDecoder(bytes)(bytes).replace(/^\uFEFF+/, '');
}

/** Text has next to no control characters, and is mostly ASCII in all the formats that we read. */
export function looksLikeText(head: Uint8Array): boolean {
  const text = decodeText(head.subarray(0, HEAD_SIZE));
  let [controls, wide] = [0, 0];
  for (let i = 0; i < text.length; i++) {
    const code = text.charCodeAt(i);
    if (code < 9 || (code > 13 && code < 26)) controls++;
    if (code > 126) wide++;
  }
  return controls <= text.length / 200 && wide <= text.length / 4;
}

/** Joined files have byte-order marks inside, DOS tools end with Ctrl-Z, and pasted text has no-break spaces. */
export function withoutArtefacts(text: string): string {
  return text.replaceAll('\uFEFF', '').replaceAll('\x1a', '').replaceAll('\u00A0', ' ');
}

/** What a serial monitor puts before each line: "09:00:00.000 -> " (Arduino), "09:00:00.000 > " or "[09:00:00] ". */
const TIME_STAMP = /^(?:\d\d:\d\d:\d\d(?:[.:,]\d+)? -?>|\[(?:[\d-]{10}[ T])?\d\d:\d\d:\d\d(?:[.:,]\d+)?\]) ?/;

function cleanLine(text: string): string {
  return withoutArtefacts(text).replace(TIME_STAMP, '');
}

/** Like `readLines`, for the start of a file that may not be text at all. It refuses nothing. */
export function linesOfHead(head: Uint8Array): Line[] {
  const parts = decodeText(head).split(LINE_BREAK);
  const lines = parts.map((text, i) => ({ number: i + 1, text: cleanLine(text), ended: i < parts.length - 1 }));
  return lines.filter(({ text }) => text.trim() !== '');
}

/** The lines that are not blank, without time stamps. Knows the line breaks of Unix, Windows and old Macs. */
export function* readLines(reader: ByteReader): Generator<Line, void> {
  const decode = chunkDecoder(reader.peek(HEAD_SIZE));
  let pending = '';
  let [number, blanks] = [0, 0];
  const line = (text: string, ended: boolean): Line[] => {
    number++;
    if (text.length > SIZE_LIMITS['a line of text']) throw overSizeError(reader.name, 'a line of text');
    const clean = cleanLine(text);
    blanks = clean.trim() === '' ? blanks + 1 : 0;
    if (blanks > MOST_IDLE_LINES) throw tooLargeError(reader.name, `${MOST_IDLE_LINES} blank lines in a row`);
    return blanks > 0 ? [] : [{ number, text: clean, ended }];
  };
  for (let chunk = reader.take(CHUNK_SIZE); chunk.length > 0; chunk = reader.take(CHUNK_SIZE)) {
    const text = pending + decode(chunk);
    const held = text.endsWith('\r') ? '\r' : '';
    const parts = text.slice(0, text.length - held.length).split(LINE_BREAK);
    pending = `${parts.pop()}${held}`;
    if (pending.length > SIZE_LIMITS['a line of text']) throw overSizeError(reader.name, 'a line of text');
    for (const part of parts) yield* line(part, true);
  }
  yield* line(pending.replace(/\r$/, ''), pending.endsWith('\r'));
}

export function lineError(name: string, line: number, problem: string, cure: string): Error {
  return htpaError('bad-line', `${name}, line ${line}: ${problem}.`, cure);
}
