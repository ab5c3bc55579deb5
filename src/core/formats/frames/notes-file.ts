// The CSV layout is fixed and has no room for a remark, so caveats go into a small file beside it.
import { existsSync, rmSync } from 'node:fs';
import { caveatSentences, caveatsIn, NO_CAVEATS, type Caveats } from '../../engine/caveats.js';
import { withReader } from '../io/byte-reader.js';
import { attempt } from '../io/file-errors.js';
import { writeWholeFile } from '../io/output-file.js';

function notesPath(csvPath: string): string {
  return `${csvPath}.notes`;
}

export function readNotes(csvPath: string): Caveats {
  const path = notesPath(csvPath);
  return existsSync(path) ? withReader(path, (reader) => caveatsIn(reader.peek(4096).toString())) : NO_CAVEATS;
}

/** Also removes the notes of a file that was replaced. Notes that are not ours are left alone. */
export function writeNotes(csvPath: string, caveats: Caveats): void {
  const path = notesPath(csvPath);
  const sentences = caveatSentences(caveats);
  if (caveatSentences(readNotes(csvPath)).length > 0) attempt('write', path, () => rmSync(path));
  if (sentences.length > 0 && !existsSync(path)) writeWholeFile(path, `${sentences.join('\n')}\n`);
}
