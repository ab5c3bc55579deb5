// The layouts of CSV and NPY are fixed, so the provenance that they have no room for goes into a small file beside them.
import { sha256 } from '../../core/bytes.js';
import { messageOf } from '../../core/errors.js';
import type { Warn } from '../../core/findings.js';
import { caveatSentences } from '../../core/provenance.js';
import type { ByteReader } from '../io/byte-reader.js';
import { exists, removeFile } from '../io/folders.js';
import type { RunFiles } from '../io/run-files.js';
import { parseProvenance, withoutProvenance } from './provenance-text.js';

/** Notes name their file by its start: that is quick, holds for a log that grows, and takes in real pixels. */
const HASHED_BYTES = 1 << 16;
const FINGERPRINT = /^For the file whose first (\d{1,5}) bytes have the SHA-256 ([0-9a-f]{64})/m;

function textOf(path: string, files: RunFiles): string {
  return exists(path) ? files.glance(path, (reader) => reader.peek(4096).toString()) : '';
}

/** Call before anything is taken from `reader`. The notes of older releases have no fingerprint, and are trusted. */
export function readNotes(path: string, reader: ByteReader, files: RunFiles, warn: Warn): string {
  const text = textOf(`${path}.notes`, files);
  const match = FINGERPRINT.exec(text);
  if (!match || sha256(reader.peek(Number(match[1]))) === match[2]) return text;
  const said = text.slice(0, match.index).trim().split(/\r?\n/).join('; ');
  const message = `${path} has changed since ${path}.notes was written, which says: ${said}.`;
  const cure = 'If that still holds, delete the last line of the notes. Otherwise delete the notes.';
  // Simulated or invalid frames must not pass as good ones because a spreadsheet saved them again.
  const kept = caveatSentences(parseProvenance(`${path}.notes`, text));
  const outcome = kept.length > 0 ? 'Only the marks in capitals are kept.' : 'The notes are ignored.';
  warn('stale-notes', `${message} ${outcome} ${cure}`);
  return kept.join('\n');
}

/**
 * Also removes the notes of the file that was replaced. Notes that are not ours are left alone.
 * A failure is only a warning, since an error would discard frames that cannot be had again.
 */
export function writeNotes(path: string, lines: string[], files: RunFiles, warn: Warn): void {
  const notes = `${path}.notes`;
  try {
    const old = textOf(notes, files);
    if (withoutProvenance(old) !== old) removeFile(notes);
    if (lines.length === 0) return;
    const start = files.glance(path, (reader) => Buffer.from(reader.peek(HASHED_BYTES)));
    const fingerprint = `For the file whose first ${start.length} bytes have the SHA-256 ${sha256(start)}`;
    files.write(notes, `${[...lines, fingerprint].join('\n')}\n`, { overwrite: false });
  } catch (cause) {
    if (lines.length > 0)
      warn('notes-not-written', `${messageOf(cause)} So ${path} does not say: ${lines.join('; ')}.`);
  }
}
