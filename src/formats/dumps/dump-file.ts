import type { SourceInfo } from '../../core/engine/source.js';
import { htpaError } from '../../core/errors.js';
import { MODELS } from '../../core/models/catalog.js';
import type { Model } from '../../core/models/model.js';
import { readCapture } from '../capture/capture-reader.js';
import { hasMcapMagic } from '../capture/mcap-records.js';
import { isSerialLog, lacksError, printOutKinds, type PrintOutKind } from '../frames/print-outs.js';
import { ByteReader } from '../io/byte-reader.js';
import { Lookahead } from '../io/lookahead.js';
import { isUtf16, looksLikeText, readLines, type Line } from '../io/text.js';
import { columnLines, withoutColumnName } from './column-dump.js';
import { isSerialDumpRow, parseSerialDump } from './serial-dump.js';
import { parseTextDump } from './text-dump.js';

export interface Dump {
  name: string;
  /** As many as the file holds: perhaps padded, perhaps too few. */
  bytes: Uint8Array;
  /** Where the file says so, as a capture does. */
  model?: Model;
  /** Of the capture that the memory was in. */
  capture?: SourceInfo;
}

const REPLACEMENT_CHARACTER = Buffer.from('\uFFFD');

/** A real image may start like a byte-order mark by chance, but then it has the size of a memory. */
function wasRewrittenAsText(bytes: Buffer): boolean {
  if (MODELS.some(({ dumpSize, chipSize }) => bytes.length === dumpSize || bytes.length === chipSize)) return false;
  const head = bytes.subarray(0, 1024);
  return isUtf16(head) || head.indexOf(REPLACEMENT_CHARACTER) < head.lastIndexOf(REPLACEMENT_CHARACTER);
}

function hasSerialDump(lines: Iterable<Line>): boolean {
  for (const line of lines) if (isSerialDumpRow(line)) return true;
  return false;
}

function parseText(name: string, text: Buffer, kinds: Set<PrintOutKind>): Uint8Array {
  const allLines = (): Generator<Line, void> => readLines(ByteReader.of(name, text));
  if (text.includes('|') && hasSerialDump(allLines())) return parseSerialDump(name, allLines());
  // Their rows could pass for bytes.
  if (kinds.has('bus-bytes') || kinds.has('steps')) throw lacksError(name, 'dump', kinds);
  const lines = new Lookahead(allLines());
  const column = columnLines(name, lines);
  return column ? withoutColumnName(parseTextDump(name, column)) : parseTextDump(name, lines);
}

/** A memory image in any form that people keep, told by its content. */
export function parseDump(reader: ByteReader): Dump {
  const { name } = reader;
  if (hasMcapMagic(reader.peek(8))) {
    const { info } = readCapture(reader, { warn: () => undefined });
    const memory = info.ownMemory ?? info.memory;
    if (memory) return { name, ...memory, capture: info };
    throw htpaError('not-a-dump', `${name} is a capture with no memory image in it.`, 'Name the dump of its sensor.');
  }
  const bytes = reader.takeRest('a memory dump');
  if (bytes.length === 0)
    throw htpaError('empty', `${name} is empty.`, 'Dump the sensor with "htpa flash dump -o FILE".');
  const kinds = printOutKinds(bytes);
  if (isSerialLog(kinds) || looksLikeText(bytes)) {
    const parsed = parseText(name, bytes, kinds);
    if (parsed.length > 0) return { name, bytes: parsed };
    if (isSerialLog(kinds)) throw lacksError(name, 'dump', kinds);
    throw htpaError(
      'not-a-dump',
      `${name} is not a memory dump: it is text with no rows of bytes.`,
      "Give a binary image (.BCC), decimal or hex bytes, the text of xxd, hexdump -C or a hex editor, or the sample code's serial log.",
    );
  }
  if (wasRewrittenAsText(bytes)) {
    throw htpaError(
      'destroyed-dump',
      `${name} was rewritten as text (${isUtf16(bytes) ? 'UTF-16' : 'UTF-8'}), which destroyed it. Windows PowerShell's ">" does that to binary output.`,
      'Dump the sensor again with "htpa flash dump -o FILE", which needs no ">".',
    );
  }
  return { name, bytes: new Uint8Array(bytes) };
}
