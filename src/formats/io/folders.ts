import { existsSync, mkdirSync, readdirSync, rmSync, statSync } from 'node:fs';
import { homedir } from 'node:os';
import { dirname, extname, join, resolve } from 'node:path';
import { errnoOf } from '../../core/errors.js';
import { attempt, ioError } from './file-errors.js';

export { existsSync as exists };

export function configFolder(): string {
  return join(process.env.XDG_CONFIG_HOME || join(homedir(), '.config'), 'htpa');
}

export function dataFolder(): string {
  return join(process.env.XDG_DATA_HOME || join(homedir(), '.local', 'share'), 'htpa');
}

export function isFolder(path: string): boolean {
  return existsSync(path) && statSync(path).isDirectory();
}

export function makeFolder(path: string): string {
  attempt('write', path, () => mkdirSync(path, { recursive: true }));
  return path;
}

/** Paths of the files directly in a folder, in name order; none if it does not exist. */
export function filesIn(folder: string): string[] {
  if (!isFolder(folder)) return [];
  return attempt('read', folder, () => readdirSync(folder))
    .sort()
    .map((name) => join(folder, name))
    .filter((path) => existsSync(path) && statSync(path).isFile());
}

/** `path`, or with -2, -3 … where that is taken. */
export function unusedPath(path: string): string {
  let candidate = path;
  for (let number = 2; existsSync(candidate); number++) candidate = withSuffix(path, `-${number}`);
  return candidate;
}

export function withSuffix(path: string, suffix: string): string {
  const extension = extname(path);
  return `${path.slice(0, path.length - extension.length)}${suffix}${extension}`;
}

/** `path`, or with -2, -3 …. Creating the folder is what claims its name, so two benches on one share cannot clash. */
export function makeNewFolder(path: string): string {
  makeFolder(dirname(path));
  for (let number = 1; ; number++) {
    const candidate = number === 1 ? path : `${path}-${number}`;
    try {
      mkdirSync(candidate);
      return candidate;
    } catch (cause) {
      if (errnoOf(cause) !== 'EEXIST') throw ioError('write', candidate, cause);
    }
  }
}

/** Close it first: Windows may refuse to remove a file that is open. */
export function removeFile(path: string): void {
  attempt('write', path, () => rmSync(path, { force: true }));
}

export function historyFolder(): string {
  return resolve(dataFolder(), 'history');
}

export function libraryFolder(): string {
  return join(dataFolder(), 'tables');
}

/** Names of the folders directly in a folder, in order; none if it does not exist. */
export function subfolderNames(folder: string): string[] {
  if (!isFolder(folder)) return [];
  return attempt('read', folder, () => readdirSync(folder, { withFileTypes: true }))
    .filter((entry) => entry.isDirectory() || entry.isSymbolicLink())
    .map(({ name }) => name)
    .sort();
}
