import type { Recording } from '../../core/engine/source.js';
import { htpaError } from '../../core/errors.js';
import { readCapture } from '../capture/capture-reader.js';
import { hasMcapMagic } from '../capture/mcap-records.js';
import type { ByteReader } from '../io/byte-reader.js';
import { readRows } from '../io/delimited.js';
import { Lookahead } from '../io/lookahead.js';
import { decodeText, isUtf16, looksLikeText, readLines, type Line } from '../io/text.js';
import { LONGEST_BDS_HEADER, readBds } from './bds-reader.js';
import { columnOf, readColumn } from './column-reader.js';
import { hasOwnHeader, readOwnCsv } from './csv-reader.js';
import { readGrid } from './grid-reader.js';
import { readJson } from './json-reader.js';
import { NPY_MAGIC, readNpy } from './npy-reader.js';
import { readPng } from './png-reader.js';
import { isSerialLog, LOG_HEAD_SIZE, printOutKinds } from './print-outs.js';
import { parseProvenance } from './provenance-text.js';
import { noFramesError, type Contents, type ReadOptions } from './read-options.js';
import { readSerialLog } from './serial-log-reader.js';
import { isArraySoftText, readTxt } from './txt-reader.js';

const PNG_MAGIC = Buffer.from('\x89PNG', 'latin1');

/** The words of an even scene can all be printable, but they are not mostly digits, as those of a .TXT are. */
function isBdsByContent(head: Buffer): boolean {
  const [, body] = /^[^\n]*ARRAYTYPE[^\n]*\n([^]+)$/i.exec(head.toString('latin1')) ?? [];
  return body !== undefined && body.replace(/[^\d \t;,-]/g, '').length < 0.7 * body.length;
}

function readTable(name: string, lines: Lookahead<Line>, options: ReadOptions): Contents {
  const column = columnOf(lines);
  if (column) return readColumn(name, lines, column, options);
  const rows = readRows(name, lines);
  return hasOwnHeader(rows) ? readOwnCsv(name, rows, options) : readGrid(name, rows, options);
}

function readText(reader: ByteReader, options: ReadOptions): Contents {
  const { name } = reader;
  const notes = options.notes?.() ?? '';
  const lines = new Lookahead(readLines(reader));
  if (/^\s*(?:\{|\[\s*(?:\{|$))/.test(lines.peek()?.text ?? '')) return readJson(name, lines, options);
  if (isArraySoftText(lines)) return readTxt(name, lines, options);
  const contents = readTable(name, lines, options);
  contents.info.provenance = parseProvenance(`${name}.notes`, notes);
  return contents;
}

function readContents(reader: ByteReader, options: ReadOptions): Contents {
  const { name } = reader;
  // A copy, since a longer look ahead may move the reader's bytes.
  const head = Buffer.from(reader.peek(2 * LONGEST_BDS_HEADER));
  const startsWith = (magic: Buffer): boolean => magic.equals(head.subarray(0, magic.length));
  if (head.length === 0)
    throw htpaError('empty', `${name} is empty.`, 'Check the path, and the program that wrote it.');
  if (hasMcapMagic(head)) return readCapture(reader, options);
  if (startsWith(NPY_MAGIC)) return readNpy(reader, options);
  if (startsWith(PNG_MAGIC)) return readPng(reader, options);
  if (isBdsByContent(head)) return readBds(reader, options);
  // The noise of a board's reset keeps a log from looking like text.
  if (isSerialLog(printOutKinds(reader.peek(LOG_HEAD_SIZE)))) return readSerialLog(reader, options);
  if (looksLikeText(head)) return readText(reader, options);
  if (isUtf16(head) && /ARRAYTYPE|MCAP/.test(decodeText(head))) {
    throw htpaError(
      'destroyed-recording',
      `${name} was rewritten as text (UTF-16), which destroyed it. Windows PowerShell's ">" does that to binary output.`,
      'Use the original, or write it again with -o FILE.',
    );
  }
  const firstLineEnd = head.subarray(0, LONGEST_BDS_HEADER).indexOf('\n');
  if (firstLineEnd > 0 && looksLikeText(head.subarray(0, firstLineEnd))) return readBds(reader, options);
  throw noFramesError(name);
}

/** Tells the format by the content. A bare grid still needs `settleUnit`. */
export function readRecording(reader: ByteReader, options: ReadOptions): Recording {
  return { ...readContents(reader, options), close: () => reader.close() };
}
