import { readdirSync, realpathSync, statSync, type Dirent } from 'node:fs';
import { join } from 'node:path';
import { asHtpaError, type HtpaError } from '../../core/errors.js';
import { attempt } from './file-errors.js';

/** The files of these names at any depth. Links are followed, to each folder once. Only the top must be readable. */
export function* findFiles(top: string, names: string[], onUnreadable: (error: HtpaError) => void): Generator<string> {
  const visited = new Set<string>();
  const unvisitedEntries = (folder: string): Dirent[] => {
    const place = realpathSync.native(folder);
    if (visited.has(place)) return [];
    visited.add(place);
    return readdirSync(folder, { withFileTypes: true }).sort((a, b) => (a.name < b.name ? -1 : 1));
  };
  function* search(folder: string): Generator<string> {
    for (const entry of attempt('read', folder, () => unvisitedEntries(folder))) {
      const path = join(folder, entry.name);
      try {
        const target = entry.isSymbolicLink() ? attempt('read', path, () => statSync(path)) : entry;
        if (target.isDirectory()) yield* search(path);
        else if (target.isFile() && names.includes(entry.name)) yield path;
      } catch (cause) {
        onUnreadable(asHtpaError(cause));
      }
    }
  }
  yield* search(top);
}
