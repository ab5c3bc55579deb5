import { readdirSync } from 'node:fs';
import { attempt } from './file-errors.js';
import { isFolder } from './folders.js';

/** Names of the folders directly in a folder, in order; none if it does not exist. */
export function subfolderNames(folder: string): string[] {
  if (!isFolder(folder)) return [];
  return attempt('read', folder, () => readdirSync(folder, { withFileTypes: true }))
    .filter((entry) => entry.isDirectory() || entry.isSymbolicLink())
    .map(({ name }) => name)
    .sort();
}
