// The CSV layout is fixed and has no room for a remark, so caveats go into a small file beside it.
import { caveatSentences, caveatsIn, NO_CAVEATS, type Caveats } from '../../core/engine/caveats.js';
import { exists, removeFile } from '../io/folders.js';
import type { RunFiles } from '../io/run-files.js';

function notesPath(csvPath: string): string {
  return `${csvPath}.notes`;
}

export function readNotes(csvPath: string, files: RunFiles): Caveats {
  const path = notesPath(csvPath);
  return exists(path) ? files.glance(path, (reader) => caveatsIn(reader.peek(4096).toString())) : NO_CAVEATS;
}

/** Also removes the notes of a file that was replaced. Notes that are not ours are left alone. */
export function writeNotes(csvPath: string, caveats: Caveats, files: RunFiles): void {
  const path = notesPath(csvPath);
  const sentences = caveatSentences(caveats);
  if (caveatSentences(readNotes(csvPath, files)).length > 0) removeFile(path);
  if (sentences.length > 0 && !exists(path)) files.write(path, `${sentences.join('\n')}\n`);
}
