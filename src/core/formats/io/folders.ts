import { existsSync, mkdirSync, readdirSync, statSync } from 'node:fs';
import { homedir } from 'node:os';
import { join } from 'node:path';
import { attempt } from './file-errors.js';
import { withSuffix } from './output-file.js';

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
