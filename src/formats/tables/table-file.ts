import { dirname, resolve } from 'node:path';
import { EXIT } from '../../core/codes.js';
import { htpaError, HtpaError, resultOrError } from '../../core/errors.js';
import type { Table } from '../../core/tables/table.js';
import { ByteReader } from '../io/byte-reader.js';
import { filesIn } from '../io/folders.js';
import type { RunFiles } from '../io/run-files.js';
import { decodeText, looksLikeText } from '../io/text.js';
import { outlineOf, type Outline } from './c-outline.js';
import { tablesOfCSource } from './c-source.js';
import { parseCsvTable } from './csv-table.js';

/** How each language begins an array of arrays, or an array by the name of Heimann's. */
const ARRAY_STARTS = {
  Rust: /\b(?:const|static|let) (?:mut |ref )?(?:\w{1,80} ?: ?(?:&(?:'static )?)?(?:\[|Vec<) ?(?:&?\[|Vec<)|\w{0,40}table\w{0,40} ?: ?&?\[)/i,
  Python:
    /\b\w{1,80}(?: ?: ?[\w.[\], ]{1,60})? ?= ?(?:[\w.]{1,20}\( ?)?[[(] ?[[(] ?\d|\btemp_?table ?= ?(?:[\w.]{1,20}\( ?)?[[(]/i,
};

/** The error for a table that was ported to a language that is not read, if the text is one. */
function otherLanguageError(name: string, text: string): HtpaError | undefined {
  const code = text.replace(/(?:#|\/\/)[^\r\n]*/g, '').replace(/\s+/g, ' ');
  const language = Object.entries(ARRAY_STARTS).find(([, start]) => start.test(code))?.[0];
  if (language === undefined) return undefined;
  return htpaError(
    'not-a-table',
    `${name} looks like ${language} source, and tables are read only from C and CSV.`,
    'Give the C file that it was ported from, or print it as CSV: a line "Tablenumber,N", a line "PCSCALEVAL,N", a header such as "Ud,2782,2882,…", then each row after its signed digits (row × 2^ADEXPBITS − TABLEOFFSET).',
  );
}

const C_DIRECTIVE = /^[ \t]*#(?:define|if|ifdef|ifndef|include|pragma)\b/m;

function headersBeside(path: string, files: RunFiles): Outline[] {
  const headers = filesIn(dirname(path)).filter((file) => /\.h(pp)?$/i.test(file) && resolve(file) !== resolve(path));
  return headers.flatMap((file) => {
    const outline = resultOrError(() =>
      outlineOf(file, decodeText(files.read(file, (reader) => reader.takeRest('a table file')))),
    );
    if (!(outline instanceof HtpaError)) return [outline];
    // An unrelated header may be anything. If it was the needed one, the table reports its missing defines.
    if (outline.exitCode === EXIT.file) return [];
    throw outline;
  });
}

/** None where the content is no table at all. `headers` gives the C headers beside it. */
export function parseTables(reader: ByteReader, headers: () => Outline[] = () => []): Table[] {
  const { name } = reader;
  const bytes = reader.takeRest('a table file');
  if (!looksLikeText(bytes)) return [];
  const text = decodeText(bytes);
  const outline = /\bTempTable\s*\[/.test(text) ? outlineOf(name, text) : undefined;
  if (outline?.tables.length) return tablesOfCSource(outline, headers);
  const error = otherLanguageError(name, text);
  if (error) throw error;
  const table = outline || C_DIRECTIVE.test(text) ? undefined : parseCsvTable(ByteReader.of(name, bytes));
  return table ? [table] : [];
}

function tablesIn(path: string, files: RunFiles): Table[] {
  return files.read(path, (reader) => parseTables(reader, () => (path === '-' ? [] : headersBeside(path, files))));
}

/** The one or more tables in a CSV or C file, told by its content. */
export function readTables(path: string, files: RunFiles): Table[] {
  const tables = tablesIn(path, files);
  if (tables.length > 0) return tables;
  throw htpaError(
    'not-a-table',
    `${path === '-' ? 'standard input' : path} holds no look-up table.`,
    'Give a C file with a TempTable array, or a CSV with a header row such as "Ud,2782,2882,…". Save a workbook as CSV.',
  );
}

/** Whether a file is worth parsing for table `number`, going by a quick look. */
function mayHold(path: string, files: RunFiles, number: number | undefined): boolean {
  const head = files.glance(path, (reader) => Buffer.from(reader.peek(64 * 1024)));
  if (!looksLikeText(head)) return false;
  const text = decodeText(head);
  if (C_DIRECTIVE.test(text) || text.includes('TempTable')) return true;
  const declared = /^\W*(?:table ?number|tn)\W+(\d[\d.,]*)/im.exec(text)?.[1];
  return declared !== undefined && (number === undefined || number >= 1000 || parseInt(declared, 10) === number);
}

/** The tables in a folder that may have that number, the errors of unreadable files, and the files that gave none. */
export function readTableFolder(
  folder: string,
  files: RunFiles,
  number?: number,
  isWorthParsing = mayHold,
): { tables: Table[]; errors: HtpaError[]; tableless: string[] } {
  const [errors, tableless]: [HtpaError[], string[]] = [[], []];
  const tables = filesIn(folder).flatMap((path) => {
    try {
      const found = isWorthParsing(path, files, number) ? tablesIn(path, files) : [];
      if (found.length === 0) tableless.push(path);
      return found;
    } catch (error) {
      if (!(error instanceof HtpaError) || error.exitCode !== EXIT.file) throw error;
      if (error.code === 'not-a-table') tableless.push(path);
      else errors.push(error);
      return [];
    }
  });
  return { tables, errors, tableless };
}
