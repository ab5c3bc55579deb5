import { basename, dirname, extname } from 'node:path';
import { htpaError } from '../../core/errors.js';
import { filesIn, withSuffix } from '../io/folders.js';
import type { RunFiles } from '../io/run-files.js';

export const EXTENSIONS = ['mcap', 'csv', 'json', 'jsonl', 'png', 'gif', 'npy', 'bds', 'txt'] as const;
export const FORMATS = [...EXTENSIONS, 'foxglove'] as const;
export type Format = (typeof FORMATS)[number];

export interface Output {
  path: string;
  format: Format;
}

/** For names that htpa makes up. */
export function extensionOf(format: Format): string {
  return format === 'foxglove' ? 'foxglove.mcap' : format;
}

/** The extension decides; `fallback` is for `-`, for names without a known one, and for the two kinds of .mcap. */
export function planOutputs(paths: string[], fallback?: Format): Output[] {
  return paths.map((path) => {
    const named = EXTENSIONS.find((each) => extname(path).toLowerCase() === `.${each}`);
    const format = named === 'mcap' && fallback === 'foxglove' ? fallback : (named ?? fallback);
    if (format) return { path, format };
    throw htpaError(
      'unknown-format',
      `Cannot tell the output format of ${path === '-' ? 'standard output' : path}.`,
      `End the name in one of .${EXTENSIONS.join(', .')}, or add --format.`,
    );
  });
}

export function numberedPath(path: string, index: number, frames: number): string {
  return withSuffix(path, `-${String(index).padStart(Math.max(4, String(frames - 1).length), '0')}`);
}

/** The files of an earlier run of several frames to `path`. */
export function numberedFiles(path: string): string[] {
  const unnumbered = (file: string): string => basename(file).replace(/-\d{4,}(?=(\.[^.]*)?$)/, '');
  return filesIn(dirname(path)).filter(
    (file) => unnumbered(file) === basename(path) && basename(file) !== basename(path),
  );
}

/** Call before any work is done. `frames` is how many there will be, where that is known. */
export function claimOutputs(outputs: Output[], files: RunFiles, frames: number | undefined): void {
  for (const { path, format } of outputs) {
    const numbered = format === 'png' && path !== '-' && frames !== 1;
    files.claim(path, (numbered && frames !== undefined) || undefined);
    if (numbered) for (const file of numberedFiles(path)) files.claim(file);
  }
}

/** Drawn once the last frame is in. */
export function isDrawn({ format }: Output): boolean {
  return ['png', 'gif', 'foxglove'].includes(format);
}

/** True where no output needs temperatures, so that the lack of a table need not stop the run. */
export function keepsRawOnly(outputs: Output[]): boolean {
  return outputs.length > 0 && outputs.every(({ format }) => ['mcap', 'bds', 'txt'].includes(format));
}
